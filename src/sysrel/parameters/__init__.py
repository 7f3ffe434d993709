"""Numbers that follow named parameters, and the uncertainty of those parameters."""
