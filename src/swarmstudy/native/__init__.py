"""Compile Python with Numba once, in a process of its own, and load the code without Numba.

Importing Numba and opening its cache costs more than most jobs' trials, and that cache does
not notice an edited helper. So this package keeps object code, named by source and CPU, and by
the versions of Numba and llvmlite.

The price is a reliance on Numba's calling convention, its symbol names and the step in which it
makes machine code, and on one of LLVM's options. `compiler` checks each, and pyproject.toml caps
the versions.
"""
