"""Gathers what drawings, charts and the report show."""
