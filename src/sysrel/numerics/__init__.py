"""Arrays, quadrature and other numerical tools that know nothing of reliability."""
