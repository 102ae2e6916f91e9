"""The entry point through which Python calls a compiled algorithm."""

from types import ModuleType

from swarmstudy.native.library import Entries, Source


def algorithm_entries(algorithm: ModuleType) -> Entries:
    return {"search": algorithm.search}


def algorithm_source(algorithm: ModuleType) -> Source:
    return Source(algorithm_entries, algorithm.__name__)
