"""One question a file, each answered through the engine."""
