"""The distribution of what a structure can deliver."""
