"""Compile Python with Numba once, in a separate process, and load the code without Numba.

Importing Numba and opening its cache takes longer than most jobs, and that cache does not notice
when a helper function is edited. So this package keeps its own cache of object code, keyed by the
source, the CPU and the versions of Numba and llvmlite.

The price is that it relies on internals: Numba's calling convention, symbol names and code
generation step, and one of LLVM's options. `compiler` checks each of these, and pyproject.toml caps
the versions.
"""
