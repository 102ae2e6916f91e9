"""Run algorithms and functions in a child process: an external program, Octave or MATLAB.

Evaluations are still counted in Python, so once a stop rule is met nothing more is evaluated,
whatever the child asks for. A program is then killed. An Octave or MATLAB interpreter is reset for
the next trial, or killed if the reset may be incomplete.
"""
