"""Tables of the ages at which units failed, or were still running."""
