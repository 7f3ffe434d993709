"""The curves of one block under maintenance, delays, imperfect repair and tests that take time."""
