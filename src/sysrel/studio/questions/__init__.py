"""What the studio can ask of a model, and how its answers reach the page."""
