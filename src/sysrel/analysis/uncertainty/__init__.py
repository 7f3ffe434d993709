"""How the answer varies when parameters are uncertain."""
