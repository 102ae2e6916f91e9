"""Algorithms and functions that run in another process. Python keeps the evaluator.

Each trial has a process of its own. A stop rule kills it, which no `try` in its code can catch, and
nothing of it is left for the next trial.
"""
