"""Monte Carlo: static logic in bits, rare events by annealing, and the rest event by event."""
