"""Graph files, and the network that a graph and its terminals make."""
