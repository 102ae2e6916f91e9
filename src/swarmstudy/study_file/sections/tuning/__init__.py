"""The key `tuning`."""
