"""Compile what a run lacks before its jobs, on all of its cores.

Each job would compile what it needs by itself. But jobs that start together mostly need the same
code, so all but one of them would wait.
"""

import threading
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor

from swarmstudy import algorithms
from swarmstudy.functions.entries import family_entries
from swarmstudy.native import library
from swarmstudy.search import calls
from swarmstudy.search.entries import algorithm_entries
from swarmstudy.storage.cache import cache_path
from swarmstudy.trial.settings import TrialSettings
from swarmstudy.workflow.folder import check_writable

Source = tuple[library.Factory, str]  # as `library.load` takes it


def not_yet_compiled(trials: Iterable[TrialSettings]) -> list[Source]:
    needed = dict.fromkeys(source for settings in trials for source in _sources(settings))
    return [source for source in needed if not library.cache_paths(*source)[1].exists()]


def _sources(settings: TrialSettings) -> Iterator[Source]:
    code, function = settings.algorithm.type, settings.problem.built_in
    if isinstance(code, str):
        yield algorithm_entries, algorithms.load(code).__name__
    else:
        yield calls.call_entries, calls.__name__
    if function and function.load:
        from swarmstudy.functions.cec import kernel, loading

        yield loading.cec_entries, kernel.__name__
    elif function and function.kernel:
        yield family_entries, function.kernel.__module__


def compile_all(sources: Iterable[Source], cores: int) -> None:
    """Compile until the first fault, which a job will meet again and report, or until Ctrl-C."""
    check_writable(cache_path(""), " Set SWARMSTUDY_CACHE to a folder that can be written.")
    failed = threading.Event()

    def compile_one(source: Source) -> None:
        try:
            if not failed.is_set():
                library.stored_or_built(*source)
        except (library.CompileError, OSError):
            failed.set()

    with ThreadPoolExecutor(cores) as pool:  # each only waits for a process
        list(pool.map(compile_one, sources))
