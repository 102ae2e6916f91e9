"""Code in `.m` files, run by GNU Octave or by MATLAB.

bridge/ is our side within the interpreter, and toolbox/ has functions that it may lack.
"""
