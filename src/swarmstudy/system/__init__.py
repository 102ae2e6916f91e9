"""What every package shares: our base error, other processes, and the operating system."""
