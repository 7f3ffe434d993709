"""From a model to logic over independent variables."""
