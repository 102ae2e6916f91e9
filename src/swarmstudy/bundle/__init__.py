"""Implement `swarmstudy bundle` and `swarmstudy verify`.

A bundle is one zip file with a finished study, its code and its results. A reader can verify it by
computing the results again.
"""
