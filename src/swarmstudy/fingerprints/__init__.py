"""Fingerprints of Python source: hashes that change with the code, but not with its comments.

They decide when stored results and compiled code are out of date. The source is never run.
"""
