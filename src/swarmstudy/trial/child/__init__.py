"""Algorithms and functions that run in another process. Python keeps the evaluator.

Once a stop rule is met, no more is evaluated, whatever the code goes on to ask for. A program is
then killed. An interpreter of MATLAB code is reset for the next trial, or killed if in doubt.
"""
