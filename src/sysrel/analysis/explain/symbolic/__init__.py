"""Formulas in the model's own symbols. Only this package computes with SymPy."""
