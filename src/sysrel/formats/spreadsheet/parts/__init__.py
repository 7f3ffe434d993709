"""Parts lists: a row a part, all rows in series."""
