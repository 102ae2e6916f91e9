"""Compute a trial's key: the hash that decides whether a stored trial can be reused."""
