"""What every answer shares: its tables, and their text, HTML and files."""
