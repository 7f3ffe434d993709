"""Exact methods for systems whose variables depend on one another."""
