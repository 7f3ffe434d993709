"""The curve of one block, or of one dynamic module. Nothing here knows the whole system."""
