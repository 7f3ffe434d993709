"""From a target for the system to a target for each block."""
