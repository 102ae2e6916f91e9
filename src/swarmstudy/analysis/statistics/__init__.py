"""Statistical tests, corrections and intervals for arrays of numbers.

Nothing here depends on a study's problems, algorithms or tables.
"""
