"""Building blocks for compiled algorithms and functions: evaluation, random numbers and maths."""
