"""Blocks, structures and groups: immutable data and its validation, with no analysis."""
