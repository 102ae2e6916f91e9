"""What compiled algorithms and functions are written with."""
