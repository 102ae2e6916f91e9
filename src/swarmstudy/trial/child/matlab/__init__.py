"""Run the user's `.m` files in GNU Octave or MATLAB.

bridge/ holds our MATLAB code, which runs inside the interpreter and talks to Python. toolbox/ holds
replacements for toolbox functions that the interpreter may lack.
"""
