"""Algorithms and functions that run in another process. Python keeps the evaluator."""
