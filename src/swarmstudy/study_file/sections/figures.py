"""The key `figures`, and what trials must record for them."""

import math
from collections.abc import Sequence
from typing import Any

from swarmstudy.study.contestant import Contestant
from swarmstudy.study.model import Figures
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study_file import schema
from swarmstudy.study_file.sections.export import Exports
from swarmstudy.study_file.sections.problems.expansion import Expanded, unknown_problem
from swarmstudy.study_file.validation import parse
from swarmstudy.text.faults import Faults
from swarmstudy.text.labels import find_label
from swarmstudy.trial.settings import Recording


def read_figures(
    data: Any,
    problems: list[Expanded],
    names: list[str],
    algorithms: Sequence[Contestant],
    faults: Faults,
) -> Figures:
    given = parse(schema.FiguresSection, data, ("figures",), faults)
    budgets = [expanded.problem.stop.iterations or math.inf for expanded in problems]
    latest = max((max(panel) for panel in given.boxes_at or ()), default=0)
    if budgets and latest > max(budgets) and not faults.under(("problems",)):
        allowed = f"iterations up to {max(budgets)}, where the trials stop"
        faults.refuse(("figures", "boxes_at"), latest, allowed)
    left_out = []
    for index, typed in enumerate(given.mean_error_without or ()):
        name = find_label(typed, names)
        if name is None:
            unknown_problem(("figures", "mean_error_without", index), typed, names, faults)
        left_out += [p.problem.label for p in problems if name in (p.entry, p.problem.label)]
    return Figures(
        boxes_at=tuple(tuple(sorted(set(panel))) for panel in given.boxes_at or ()),
        generations=given.generations,
        coordinates=given.coordinates,
        samples=given.samples,
        surfaces=given.surfaces,
        diversity=given.diversity,
        mean_error_without=tuple(dict.fromkeys(left_out)),
        evaluations_axis=given.evaluations_axis,
        curves=given.curves,
        algorithms=_drawn(given.algorithms or [], algorithms, faults),
    )


def _drawn(chosen: list[str], algorithms: Sequence[Contestant], faults: Faults) -> tuple[str, ...]:
    """The labels of the chosen algorithms. A grid's entry stands for all of its points."""
    known = [*dict.fromkeys(text for a in algorithms for text in (a.entry, a.label) if text)]
    found = [find_label(typed, known) for typed in chosen]
    for index, typed in enumerate(chosen):
        if found[index] is None and not faults.under(("algorithms",)):
            faults.unknown(("figures", "algorithms", index), "algorithm", typed, known)
    return tuple(a.label for a in algorithms if a.label in found or a.entry in found)


def recording(figures: Figures, exports: Exports, problem: StudyProblem) -> Recording:
    """What the problem's trials must keep for these figures and exports."""
    sampled = figures.samples and problem.settings.dimensions == 2
    return Recording(
        history=bool(figures.boxes_at) or figures.generations or figures.coordinates,
        iterations=tuple(sorted({iteration for panel in figures.boxes_at for iteration in panel})),
        coordinates=figures.coordinates,
        samples_seed=min(problem.seeds, default=None) if sampled else None,
        checkpoints=exports.checkpoints(problem),
        diversity=figures.diversity,
    )
