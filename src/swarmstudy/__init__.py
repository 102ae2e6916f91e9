"""Reproducible comparisons of optimisers, from one YAML file to a report."""
