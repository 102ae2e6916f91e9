"""The Python side of the Snakemake workflow that runs a study.

It plans which trials must be computed, runs the jobs, manages the output folder and prints to the
console. The Snakefile and its rules are in the top-level folder workflow/.
"""
