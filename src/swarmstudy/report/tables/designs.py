"""Tables for problems with constraints or discrete variables."""

import numpy as np

from swarmstudy.analysis.findings import Findings
from swarmstudy.report.numbers import MISSING, number, percent, scientific
from swarmstudy.report.symbols import Symbol, WithSymbols
from swarmstudy.report.tables.grids import grouped, reference_column
from swarmstudy.report.tables.model import Cell, RowGroup, Series, Table
from swarmstudy.study.model import Study
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.runs import Floats, Runs
from swarmstudy.text.wording import listed
from swarmstudy.trial.settings import ProblemSettings
from swarmstudy.trial.single_points import evaluate_points

_LARGEST_G, _LARGEST_H = WithSymbols("max ", Symbol("g")), WithSymbols("max |", Symbol("h"), "|")
_MEANINGS: dict[str, str] = {
    _LARGEST_G: WithSymbols("Each inequality ", Symbol("g"), " must be at most 0."),
    _LARGEST_H: WithSymbols("Each equality ", Symbol("h"), " must be 0, within the tolerance."),
}
_UNKNOWN = Cell(MISSING, numeric=True)
_VALUE_DIGITS, _FEWEST_DIGITS, _ALL_DIGITS = 7, 6, 17
_MOST_NUDGE, _NEIGHBOURS = 3, 2000  # in units of the last digit; and how many are tried


def feasibility(study: Study, findings: Findings) -> Table:
    summary, rows = findings.indexed("summary", "algorithm", "problem"), {}
    for problem in study.problems:
        if problem.settings.constrained:
            found = [summary[a.label, problem.label] for a in study.algorithms]
            rows[problem.label] = [
                Cell(study.names.problem(problem.label)),
                *(_share(row["feasible_rate"], row["violation_mean"]) for row in found),
            ]
    return Table(
        "Share of runs that found a feasible point",
        ["Problem", *(study.names.algorithm(a.label) for a in study.algorithms)],
        grouped(study, rows),
        note="In brackets: the mean violation over all runs, where some are infeasible.",
        repeated=reference_column(study),
        below="violation",
    )


def _share(rate: float, violation: float) -> Cell:
    below = f"({scientific(violation)})" if rate < 1 else ""
    return Cell(percent(rate), True, below=below, values=(rate,), value_below=violation)


def designs(study: Study, findings: Findings) -> Series:
    tables = {
        problem.folder: _designs_for(study, findings, problem)
        for problem in study.problems
        if problem.settings.constrained or problem.settings.discrete_coordinates
    }
    return Series(
        {folder: table for folder, table in tables.items() if table.rows},
        Table("The best design of each algorithm", [], [], why_empty="No run gave a design."),
    )


def _designs_for(study: Study, findings: Findings, problem: StudyProblem) -> Table:
    settings = problem.settings
    cells = {a.label: findings.runs[a.label, problem.label] for a in study.algorithms}
    cells = {a: r for a, r in cells.items() if r.has_values and r.has_result and not r.summary}
    unknown = [study.names.algorithm(a.label) for a in study.algorithms if a.label not in cells]
    values = {label: float(runs.best_value[runs.best]) for label, runs in cells.items()}
    feasible = [label for label, runs in cells.items() if runs.feasible[runs.best]]
    best = min((values[a] for a in feasible), key=lambda v: problem.sign * v, default=np.nan)
    points = {a: printed_point(settings, runs) for a, runs in cells.items() if runs.best_x.size}
    worst = {a: _worst_constraints(settings, cells[a], texts) for a, texts in points.items()}
    kinds = [*dict.fromkeys(kind for own in worst.values() for kind in own)]
    rows = []
    # Imported runs have no points. A table of those alone would show no design.
    listed_labels = list(cells) if points else []
    for label in listed_labels:
        point = [_UNKNOWN] * settings.dimensions
        if label in points:
            coordinates = zip(points[label], cells[label].best_x.tolist(), strict=True)
            point = [Cell(text, numeric=True, values=(exact,)) for text, exact in coordinates]
        limits = [worst.get(label, {}).get(kind, _UNKNOWN) for kind in kinds]
        value = printed_value(values[label])
        is_best = label in feasible and len(cells) > 1 and value == printed_value(best)
        below = "" if label in feasible else "infeasible"
        result = Cell(value, True, is_best, below=below, values=(values[label],))
        rows.append([Cell(study.names.algorithm(label)), result, *point, *limits])
    notes = ["Bold: the best value."] if any(row[1].bold for row in rows) else []
    if settings.constrained and settings.built_in:
        notes += ["Last digits are chosen so that a feasible design stays feasible."]
    if unknown:
        notes += [f"No best run is known of {listed(unknown)}."]
    return Table(
        f"The best design of each algorithm: {study.names.problem(problem.label)}",
        ["Algorithm", "Value", *_variables(settings), *kinds],
        [RowGroup(rows)],
        note=WithSymbols.joined(" ", [*notes, *(_MEANINGS[kind] for kind in kinds)]),
    )


def _variables(problem: ProblemSettings) -> list[str]:
    declared = problem.built_in.variables if problem.built_in else ()
    numbered = [f"x_{j + 1}" for j in range(problem.dimensions)]
    return [WithSymbols(Symbol.declared(s)) for s in [v.symbol for v in declared] or numbered]


def _worst_constraints(problem: ProblemSettings, runs: Runs, texts: list[str]) -> dict[str, Cell]:
    """Return the largest inequality and equality, by heading. best_points.csv has them all."""
    exact = printed = _largest(*runs.best_constraints)
    if runs.feasible[runs.best] and problem.built_in:  # those of the point as it is printed
        again = evaluate_points(problem, [float(text) for text in texts])
        printed = _largest(again.inequalities[0], again.equalities[0])
    return {
        kind: Cell("NaN or ∞" if np.isnan(value) else number(value), True, values=(exact[kind],))
        for kind, value in printed.items()
    }


def _largest(inequalities: Floats, equalities: Floats) -> dict[str, float]:
    kinds = {_LARGEST_G: inequalities, _LARGEST_H: np.abs(equalities)}
    return {kind: float(values.max()) for kind, values in kinds.items() if values.size}


def printed_value(value: float) -> str:
    return number(value, _VALUE_DIGITS)


def printed_point(problem: ProblemSettings, runs: Runs) -> list[str]:
    """The best point, with the fewest digits that keep it feasible and keep its value.

    Only a built-in is evaluated to find out. Any other feasible point gets all its digits.
    """
    x, value = runs.best_x, printed_value(runs.best_value[runs.best])
    if not runs.feasible[runs.best]:
        return _texts(problem, x, _FEWEST_DIGITS)
    for digits in range(_FEWEST_DIGITS, _ALL_DIGITS) if problem.built_in else ():
        rounded = np.array(_texts(problem, x, digits), dtype=float)
        nearby = _neighbours(problem, rounded, digits) if problem.constrained else rounded[None]
        for point in _that_hold(problem, nearby, value):
            # Adding a nudge has a rounding error of its own, so the text is what must hold.
            texts = _texts(problem, point, digits)
            if _that_hold(problem, np.array([texts], dtype=float), value):
                return texts
    return _texts(problem, x, _ALL_DIGITS)


def _texts(problem: ProblemSettings, point: Floats, digits: int) -> list[str]:
    exact = range(len(point)) if digits == _ALL_DIGITS else problem.discrete_coordinates
    return [
        repr(x).removesuffix(".0") if j in exact else f"{x:.{digits}g}"
        for j, x in enumerate(point.tolist())
    ]


def _neighbours(problem: ProblemSettings, rounded: Floats, digits: int) -> Floats:
    """The point, and then some with other last digits, the nearest first.

    A best design usually lies on several constraints at once. Plain rounding then breaks one of
    them, however many digits it keeps.
    """
    with np.errstate(divide="ignore"):
        last_digit = 10.0 ** (np.floor(np.log10(np.abs(rounded))) + 1 - digits)
    last_digit[list(problem.discrete_coordinates)] = 0
    last_digit[(rounded == problem.lower) | (rounded == problem.upper)] = 0
    shape = _NEIGHBOURS, len(rounded)
    nudges = np.random.default_rng(0).integers(-_MOST_NUDGE, _MOST_NUDGE + 1, shape)
    nudges[0] = 0
    distances = np.abs(nudges[:, last_digit > 0]).sum(axis=1)
    points: Floats = rounded + nudges[distances.argsort(kind="stable")] * last_digit
    return points


def _that_hold(problem: ProblemSettings, points: Floats, value: str) -> list[Floats]:
    points = points[((problem.lower <= points) & (points <= problem.upper)).all(axis=1)]
    if not len(points):
        return []
    again = evaluate_points(problem, points)
    feasible = np.flatnonzero(again.violations(problem.tolerance) == 0)
    return [points[i] for i in feasible if printed_value(again.values[i]) == value]
