"""Read a study file's `figures` and `export` keys, and work out what trials must record for them.

Errors are added to `faults`, each under its path of keys. An entry is one item under `problems` or
`algorithms`, and may expand to several problems or algorithms, each with its own label.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from swarmstudy.export.formats import DOCUMENTS, FORMATS
from swarmstudy.study.contestant import Contestant
from swarmstudy.study.model import FigureOptions
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.stages import evaluations_at_share
from swarmstudy.study_file import schema
from swarmstudy.study_file.schema import parse_section
from swarmstudy.study_file.sections.problems.expansion import (
    ExpandedProblem,
    report_unknown_problem,
)
from swarmstudy.text.faults import Faults
from swarmstudy.text.labels import find_label
from swarmstudy.text.wording import MAX_NAMES, comma_list
from swarmstudy.trial.settings import Recording


@dataclass
class Exports:
    """The exports that a study asks for."""

    # For each format that the runs are exported in, the labels of the problems that it can hold.
    problems: dict[str, tuple[str, ...]] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)  # warnings for the user
    documents: tuple[str, ...] = ()  # the formats of the report, such as Word

    def checkpoints(self, problem: StudyProblem) -> tuple[int, ...]:
        """Return the evaluation counts at which the export formats need this problem's results."""
        formats = [
            FORMATS[name] for name, labels in self.problems.items() if problem.label in labels
        ]
        return tuple(sorted({count for fmt in formats for count in fmt.checkpoints(problem)}))


def read_exports(
    formats: Sequence[str],
    algorithms: Sequence[Contestant],
    problems: Sequence[StudyProblem],
    faults: Faults,
) -> Exports:
    """Return the exports for these format names, with the problems that each format can hold.

    Problems that a format cannot hold, and algorithms whose results were imported, are left out
    with a warning in `notices`. It is an error if that leaves a format nothing to export. If the
    `problems` or `stop` section has errors, only the report's formats are returned.
    """
    exports = Exports(documents=tuple(name for name in DOCUMENTS if name in formats))
    run_formats = [name for name in formats if name not in DOCUMENTS]
    if not run_formats or faults.any_within(("problems",)) or faults.any_within(("stop",)):
        return exports
    if imported := [algorithm.label for algorithm in algorithms if not algorithm.has_trials]:
        if len(imported) == len(algorithms):
            faults.add(
                ("export",),
                "there are no runs to export, since all results of this study are imported",
            )
            return exports
        exports.notices.append(
            f"The export of runs leaves out {comma_list(imported)}: imported results."
        )
    for index, name in enumerate(formats):
        if name in formats[:index] or name in DOCUMENTS:
            continue
        included: list[StudyProblem] = []
        left_out: dict[str, list[str]] = {}
        for problem in problems:
            if reason := FORMATS[name].exclusion_reason(problem, included):
                left_out.setdefault(reason, []).append(problem.label)
            else:
                included.append(problem)
        reasons = "; ".join(
            f"{comma_list(labels, MAX_NAMES)} ({why})" for why, labels in left_out.items()
        )
        if not included:
            faults.add(("export", index), f"{name} can hold none of the problems: {reasons}")
        elif left_out:
            exports.notices.append(f"The export to {name} leaves out {reasons}.")
        exports.problems[name] = tuple(problem.label for problem in included)
        exports.notices += FORMATS[name].notices(included)
    return exports


def read_figures(
    data: Any,
    problems: list[ExpandedProblem],
    problem_names: list[str],
    algorithms: Sequence[Contestant],
    faults: Faults,
) -> FigureOptions:
    """Validate the `figures` section, and return its options with all labels resolved.

    `data` is the section as read from the file. `problem_names` are the labels of the problems and
    of their entries.
    """
    section = parse_section(schema.FiguresSection, data, ("figures",), faults)
    # `boxes_at` lists, for each panel of box plots, the iterations that it shows.
    iteration_limits = [expanded.problem.stop.iterations or math.inf for expanded in problems]
    latest = max((max(panel) for panel in section.boxes_at or ()), default=0)
    if iteration_limits and latest > max(iteration_limits) and not faults.any_within(("problems",)):
        allowed = f"iterations up to {max(iteration_limits)}, where the trials stop"
        faults.refuse(("figures", "boxes_at"), latest, allowed)
    left_out = []  # the labels of the problems that the figure of mean errors omits
    for index, typed in enumerate(section.mean_error_without or ()):
        name = find_label(typed, problem_names)
        if name is None:
            report_unknown_problem(
                ("figures", "mean_error_without", index), typed, problem_names, faults
            )
        left_out += [p.problem.label for p in problems if name in (p.entry, p.problem.label)]
    return FigureOptions(
        boxes_at=tuple(tuple(sorted(set(panel))) for panel in section.boxes_at or ()),
        generations=section.generations,
        coordinates=section.coordinates,
        samples=section.samples,
        surfaces=section.surfaces,
        diversity=section.diversity,
        mean_error_without=tuple(dict.fromkeys(left_out)),
        evaluations_axis=section.evaluations_axis,
        curves=section.curves,
        algorithms=_selected_algorithms(section.algorithms or [], algorithms, faults),
    )


def _selected_algorithms(
    chosen: list[str], algorithms: Sequence[Contestant], faults: Faults
) -> tuple[str, ...]:
    """Return the labels of the algorithms that `figures.algorithms` selects.

    The label of an entry with a parameter grid selects every algorithm made from that grid.
    """
    labels = [*dict.fromkeys(text for a in algorithms for text in (a.entry, a.label) if text)]
    matches = [find_label(typed, labels) for typed in chosen]
    for index, typed in enumerate(chosen):
        if matches[index] is None and not faults.any_within(("algorithms",)):
            faults.add_unknown_name(("figures", "algorithms", index), "algorithm", typed, labels)
    return tuple(a.label for a in algorithms if a.label in matches or a.entry in matches)


def required_recording(
    figures: FigureOptions, exports: Exports, shares: Sequence[float], problem: StudyProblem
) -> Recording:
    """Return what a problem's trials must record for these figures, exports and `shares`.

    `shares` are the fractions of the budget at which algorithms are compared. The figures and
    exports are ignored if the problem is a copy with its optimum moved, which serves to test for a
    bias towards the centre.
    """
    budget = problem.stop.evaluations
    interim_counts = tuple(evaluations_at_share(budget, share) for share in shares if budget)
    if problem.moved_from:
        return Recording(interim_counts=interim_counts)
    keeps_points = figures.samples and problem.settings.dimensions == 2
    return Recording(
        history=bool(figures.boxes_at) or figures.generations or figures.coordinates,
        iterations=tuple(sorted({iteration for panel in figures.boxes_at for iteration in panel})),
        coordinates=figures.coordinates,
        samples_seed=min(problem.seeds, default=None) if keeps_points else None,
        checkpoints=exports.checkpoints(problem),
        diversity=figures.diversity,
        interim_counts=interim_counts,
    )
