"""Better designs: redundancy, targets, spares and fitted laws."""
