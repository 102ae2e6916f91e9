"""The settings of every contestant."""

from collections.abc import Mapping
from typing import Any

from swarmstudy.analysis.findings import Findings
from swarmstudy.report.tables.model import Cell, RowGroup, Table
from swarmstudy.study.model import Study
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.run_here import RunHere
from swarmstudy.text.wording import FEW_NAMES, listed
from swarmstudy.trial.by_name.arguments import asks_in
from swarmstudy.trial.settings import Values, name_of

_LIBRARY_DEFAULTS, _CODE_DEFAULTS = "the library's defaults", "the code's own defaults"


def parameters(study: Study, findings: Findings) -> Table:
    cells = {a.label: [a.mark, a.account] for a in study.algorithms_from_elsewhere}
    without_defaults: dict[str, list[str]] = {}  # by whose they are
    for algorithm in study.algorithms_to_run:
        kind = study.kind_on(algorithm, study.problems[0])
        defaults = kind.defaults() if kind.has_known_defaults else {}
        used = [_as_run(study, findings, algorithm, p, defaults) for p in study.problems]
        text = _described(study, used)
        if not kind.has_known_defaults:
            theirs = _LIBRARY_DEFAULTS if kind.is_from_library else _CODE_DEFAULTS
            without_defaults.setdefault(theirs, []).append(study.names.algorithm(algorithm.label))
            text = f"{text}; otherwise {theirs}" if any(used) else theirs
        cells[algorithm.label] = [name_of(kind.code), text]
    rows = [
        [Cell(study.names.algorithm(a.label)), *map(Cell, cells[a.label])] for a in study.algorithms
    ]
    return Table(
        "Parameter settings",
        ["Algorithm", "Type", "Parameters"],
        [RowGroup(rows)],
        note=_note(study, without_defaults),
    )


def _as_run(
    study: Study, findings: Findings, algorithm: RunHere, problem: StudyProblem, defaults: Values
) -> dict[str, Any]:
    """With the count that `fit_budget` found, and without the arguments that carry the problem."""
    cell = algorithm.label, problem.label
    given, runs = study.settings[cell].algorithm.parameters, findings.runs[cell]
    used = {**defaults, **{name: runs.parameters.get(name, value) for name, value in given.items()}}
    if not runs.by_name:
        return used
    asked = {name: value for name, value in runs.parameters.items() if any(asks_in(value))}
    return _without_asks(used | asked)


def _without_asks(values: Values) -> dict[str, Any]:
    """The fields of a struct become parameters of their own."""
    kept: dict[str, Any] = {}
    for name, value in values.items():
        if isinstance(value, dict):
            kept |= {f"{name}.{field}": each for field, each in _without_asks(value).items()}
        elif not any(asks_in(value)):
            kept[name] = value
    return kept


def _note(study: Study, without_defaults: dict[str, list[str]]) -> str:
    if not without_defaults:
        return "Defaults are included." if study.algorithms_to_run else ""
    note = " ".join(
        f"For {listed(names, FEW_NAMES)}, only the parameters that were set are shown, "
        f"and the rest are {theirs}."
        for theirs, names in without_defaults.items()
    )
    has_others = sum(map(len, without_defaults.values())) < len(study.algorithms_to_run)
    return f"{note} For the others, defaults are included." if has_others else note


def _described(study: Study, by_problem: list[dict[str, Any]]) -> str:
    """What all problems share, and then what differs."""
    shared = {
        name: value
        for name, value in by_problem[0].items()
        if all((name, value) in given.items() for given in by_problem)
    }
    variants: dict[str, list[StudyProblem]] = {}
    for problem, given in zip(study.problems, by_problem, strict=True):
        if own := {name: value for name, value in given.items() if name not in shared}:
            variants.setdefault(_pairs(own), []).append(problem)
    parts = [_pairs(shared)] if shared or not variants else []
    return "; ".join([*parts, *(f"{text} {_where(study, on)}" for text, on in variants.items())])


def _where(study: Study, problems: list[StudyProblem]) -> str:
    sizes = {problem.settings.dimensions for problem in problems}
    if len(problems) == sum(p.settings.dimensions in sizes for p in study.problems):
        return f"in {listed(f'{size}-D' for size in sorted(sizes))}"
    return f"on {listed((study.names.problem(problem.label) for problem in problems), 8)}"


def _pairs(parameters: Mapping[str, Any]) -> str:
    def written(value: Any) -> str:
        if value is None or isinstance(value, bool):
            return str(value).lower()
        return f"{value:.12g}" if isinstance(value, float) else str(value)

    return ", ".join(f"{name} = {written(value)}" for name, value in parameters.items()) or "none"
