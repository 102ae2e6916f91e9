"""The keys `figures` and `export`, and what trials must record for them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from swarmstudy.export.formats import DOCUMENTS, FORMATS
from swarmstudy.study.contestant import Contestant
from swarmstudy.study.model import Figures
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.stages import share_of
from swarmstudy.study_file import schema
from swarmstudy.study_file.sections.problems.expansion import Expanded, unknown_problem
from swarmstudy.study_file.validation import parse
from swarmstudy.text.faults import Faults
from swarmstudy.text.labels import find_label
from swarmstudy.text.wording import FEW_NAMES, comma_list
from swarmstudy.trial.settings import Recording


@dataclass
class Exports:
    problems: dict[str, tuple[str, ...]] = field(default_factory=dict)  # their labels
    notices: list[str] = field(default_factory=list)
    documents: tuple[str, ...] = ()

    def checkpoints(self, problem: StudyProblem) -> tuple[int, ...]:
        holding = [FORMATS[name] for name, held in self.problems.items() if problem.label in held]
        return tuple(sorted({count for each in holding for count in each.checkpoints(problem)}))


def read_exports(
    formats: Sequence[str],
    algorithms: Sequence[Contestant],
    problems: Sequence[StudyProblem],
    faults: Faults,
) -> Exports:
    exports = Exports(documents=tuple(name for name in DOCUMENTS if name in formats))
    of_runs = [name for name in formats if name not in DOCUMENTS]
    if not of_runs or faults.under(("problems",)) or faults.under(("stop",)):
        return exports
    if imported := [algorithm.label for algorithm in algorithms if not algorithm.has_trials]:
        if len(imported) == len(algorithms):
            faults.add(("export",), "only runs made here are exported, and all are imported")
            return exports
        exports.notices.append(
            f"The export of runs leaves out {comma_list(imported)}: imported results."
        )
    for index, name in enumerate(formats):
        if name in formats[:index] or name in DOCUMENTS:
            continue
        held: list[StudyProblem] = []
        left_out: dict[str, list[str]] = {}
        for problem in problems:
            if reason := FORMATS[name].obstacle(problem, held):
                left_out.setdefault(reason, []).append(problem.label)
            else:
                held.append(problem)
        reasons = "; ".join(
            f"{comma_list(labels, FEW_NAMES)} ({why})" for why, labels in left_out.items()
        )
        if not held:
            faults.add(("export", index), f"{name} can hold none of the problems: {reasons}")
        elif left_out:
            exports.notices.append(f"The export to {name} leaves out {reasons}.")
        exports.problems[name] = tuple(problem.label for problem in held)
        exports.notices += FORMATS[name].notices(held)
    return exports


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


def recording(
    figures: Figures, exports: Exports, shares: Sequence[float], problem: StudyProblem
) -> Recording:
    """Return what the problem's trials must keep for these figures, exports and shares."""
    budget = problem.stop.evaluations
    interim_counts = tuple(share_of(budget, share) for share in shares if budget)
    if problem.moved_from:
        return Recording(interim_counts=interim_counts)
    sampled = figures.samples and problem.settings.dimensions == 2
    return Recording(
        history=bool(figures.boxes_at) or figures.generations or figures.coordinates,
        iterations=tuple(sorted({iteration for panel in figures.boxes_at for iteration in panel})),
        coordinates=figures.coordinates,
        samples_seed=min(problem.seeds, default=None) if sampled else None,
        checkpoints=exports.checkpoints(problem),
        diversity=figures.diversity,
        interim_counts=interim_counts,
    )
