"""Compile Python with Numba once, in a process of its own, and load the code without Numba.

Importing Numba and opening its cache costs more than most jobs' trials, and that cache does
not notice an edited helper. So this package keeps object code, named by source and CPU.
"""
