"""For tests that use every function, which would otherwise each start a compiler of their own."""

from swarmstudy import functions
from swarmstudy.functions.kernels import source_of
from swarmstudy.native import library


def compile_every_function():
    members = map(functions.lookup, functions.all_names())
    library.compile_all([source_of(each) for each in members if each.kernel and not each.load], 1)
