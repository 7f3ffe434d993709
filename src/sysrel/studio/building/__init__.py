"""Drawing a model on the canvas, and changing it by clicks."""
