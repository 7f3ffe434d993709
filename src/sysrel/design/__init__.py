"""Making a system better: redundancy, targets for blocks, spares, and laws from data."""
