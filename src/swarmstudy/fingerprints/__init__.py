"""Read Python source without running it, and tell when what it does has changed."""
