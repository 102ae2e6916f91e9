"""Record the versions of each algorithm as the user edits it, and compare them.

This implements the commands `swarmstudy diff` and `swarmstudy history`.
"""
