"""Sums of lives of any distribution, to relative precision in both tails."""
