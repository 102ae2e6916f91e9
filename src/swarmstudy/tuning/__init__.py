"""Tune an algorithm: search for its best parameter values, using seeds that no study uses."""
