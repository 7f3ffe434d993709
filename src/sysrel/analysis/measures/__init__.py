"""How reliable a system is: life, availability, phases and sweeps."""
