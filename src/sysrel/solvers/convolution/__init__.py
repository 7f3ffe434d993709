"""Sums of lives of any law, to relative precision in both tails."""
