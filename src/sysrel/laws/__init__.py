"""Life and repair laws, and the numbers that they are made of."""
