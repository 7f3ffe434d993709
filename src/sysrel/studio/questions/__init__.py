"""The questions that the page asks of a model."""
