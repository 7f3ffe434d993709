"""The best filling of a design's slots."""
