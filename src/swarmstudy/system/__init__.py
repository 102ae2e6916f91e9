"""What every package shares: the base class of our errors, and the use of other processes."""
