"""Compile Python with Numba once, in a separate process, and load the code without Numba.

Importing Numba and opening its cache takes longer than most jobs, and that cache does not notice
when a helper function is edited. So this package caches object code itself, named after the source,
the CPU and the versions of Numba and llvmlite.

In return it relies on Numba's calling convention, its symbol names, its step that generates machine
code, and one of LLVM's options. `compiler` checks each of these, and pyproject.toml caps the
versions.
"""
