"""Markov chains: building them from a model, and solving them with no subtraction."""
