"""The parts of a study that get results of their own: each size, and each grid."""

from collections import defaultdict
from dataclasses import replace

from swarmstudy.study.contestant import Contestant
from swarmstudy.study.model import Study


def sizes_of(study: Study) -> list[int]:
    """The numbers of dimensions in which a function occurs that also occurs in another."""
    sizes = defaultdict(set)
    for problem in study.problems:
        sizes[problem.settings.function].add(problem.settings.dimensions)
    return sorted({size for found in sizes.values() if len(found) > 1 for size in found})


def of_size(study: Study, size: int | None) -> Study:
    """The study as if it had only the problems of this size. None keeps them all."""
    if size is None:
        return study
    return replace(
        study,
        problems=tuple(p for p in study.problems if p.settings.dimensions == size),
        moved_problems=tuple(p for p in study.moved_problems if p.settings.dimensions == size),
        names=replace(study.names, problems=study.names.within_size),
    )


def folder_of(size: int | None) -> str:
    """What goes before the name of a table or figure for this size."""
    return "" if size is None else f"{size}d/"


def grids_of(study: Study) -> dict[str, list[Contestant]]:
    """The points of each grid that has several, by the grid's entry."""
    grids = defaultdict(list)
    for algorithm in study.algorithms:
        if algorithm.grid:
            grids[algorithm.entry].append(algorithm)
    return {entry: points for entry, points in grids.items() if len(points) > 1}
