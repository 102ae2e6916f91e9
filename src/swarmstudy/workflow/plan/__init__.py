"""Work out which trials a run must compute, how they are split into jobs, and their cost.

Making a plan reads the study's output folder and changes nothing in it.
"""
