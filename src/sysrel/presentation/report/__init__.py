"""Gathering the report. Each file in `sections` is one of its sections."""
