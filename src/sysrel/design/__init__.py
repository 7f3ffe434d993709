"""Making a system better: redundancy, targets for blocks, spares, and distributions from data."""
