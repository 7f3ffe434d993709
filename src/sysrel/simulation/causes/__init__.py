"""Cuts and importance where the probabilities have no exact method."""
