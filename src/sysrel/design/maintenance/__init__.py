"""The best ages and intervals of maintenance, and the longest interval of tests."""
