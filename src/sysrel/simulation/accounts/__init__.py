"""Production, cost, spares and blame, from the books that are kept of simulated histories."""
