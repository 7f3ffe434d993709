"""The availability of one block that is repaired or tested."""
