"""The report's parts, and how they are set as HTML and as Word."""
