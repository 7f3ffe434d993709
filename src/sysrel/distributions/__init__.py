"""Distributions of life and of repair time."""
