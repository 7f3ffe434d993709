"""Life distributions from field data."""
