"""The model file: YAML or JSON, read and written."""
