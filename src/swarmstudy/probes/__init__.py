"""The command `swarmstudy check`, which examines an algorithm as a black box.

Each probe runs the algorithm on small test functions and looks for one trait that could mislead a
comparison, such as ignoring the seed or drifting towards the origin.
"""
