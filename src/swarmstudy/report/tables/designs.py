"""Build the tables for problems with constraints or discrete variables.

A design is the best point that an algorithm found on such a problem. It is printed with enough
digits that a feasible design, evaluated as printed, is still feasible and has the stated value.
"""

import numpy as np

from swarmstudy.analysis.findings import Findings
from swarmstudy.report.numbers import MISSING, format_number, format_percent, format_scientific
from swarmstudy.report.symbols import Symbol, TextWithSymbols
from swarmstudy.report.tables.grids import reference_column, sections_by_group
from swarmstudy.report.tables.model import Cell, RowGroup, Table, TableSeries
from swarmstudy.study.model import Study
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.runs import Floats, Runs
from swarmstudy.text.wording import join_names
from swarmstudy.trial.settings import ProblemSettings
from swarmstudy.trial.single_points import evaluate_points

_LARGEST_G, _LARGEST_H = (
    TextWithSymbols("max ", Symbol("g")),
    TextWithSymbols("max |", Symbol("h"), "|"),
)
_MEANINGS: dict[str, str] = {  # the note that explains each column heading
    _LARGEST_G: TextWithSymbols("Each inequality ", Symbol("g"), " must be at most 0."),
    _LARGEST_H: TextWithSymbols("Each equality ", Symbol("h"), " must be 0, within the tolerance."),
}
_UNKNOWN = Cell(MISSING, numeric=True)
# Significant digits: of an objective value, and the fewest and most of a coordinate.
_VALUE_DIGITS, _MIN_DIGITS, _ALL_DIGITS = 7, 6, 17
_MAX_NUDGE = 3  # the largest change to a rounded coordinate, in units of its last digit
_NEIGHBOURS = 2000  # how many variants of a rounded point are tried


def feasibility(study: Study, findings: Findings) -> Table:
    """Return the table of each algorithm's rate of feasible runs on each constrained problem."""
    summary, rows = findings.rows_by("summary", "algorithm", "problem"), {}
    for problem in study.problems:
        if problem.settings.constrained:
            records = [summary[a.label, problem.label] for a in study.algorithms]
            rows[problem.label] = [
                Cell(study.names.problem(problem.label)),
                *(
                    _feasibility_cell(row["feasible_rate"], row["violation_mean"])
                    for row in records
                ),
            ]
    return Table(
        "Share of runs that found a feasible point",
        ["Problem", *(study.names.algorithm(a.label) for a in study.algorithms)],
        sections_by_group(study, rows),
        note="In brackets: the mean violation over all runs, where some are infeasible.",
        repeated_column=reference_column(study),
        second_line_name="violation",
    )


def _feasibility_cell(rate: float, violation: float) -> Cell:
    """Return a cell with the rate of feasible runs and, if that is below 1, the mean violation."""
    below = f"({format_scientific(violation)})" if rate < 1 else ""
    return Cell(
        format_percent(rate), numeric=True, below=below, values=(rate,), value_below=violation
    )


def designs(study: Study, findings: Findings) -> TableSeries:
    """Return a table of the best designs for each constrained or discrete problem."""
    tables = {
        problem.folder: _design_table(study, findings, problem)
        for problem in study.problems
        if problem.settings.constrained or problem.settings.discrete_coordinates
    }
    return TableSeries(
        {folder: table for folder, table in tables.items() if table.rows},
        Table("The best design of each algorithm", [], [], why_empty="No run gave a design."),
    )


def _design_table(study: Study, findings: Findings, problem: StudyProblem) -> Table:
    """Return the table of each algorithm's best value, point and constraints on one problem.

    An algorithm has no row if its runs found no finite value, or if only their errors or statistics
    are known.
    """
    settings = problem.settings
    runs_by_label = {a.label: findings.runs[a.label, problem.label] for a in study.algorithms}
    runs_by_label = {
        label: runs
        for label, runs in runs_by_label.items()
        if runs.has_values and runs.has_result and not runs.summary
    }
    without_best_run = [
        study.names.algorithm(a.label) for a in study.algorithms if a.label not in runs_by_label
    ]
    values = {label: float(runs.best_value[runs.best_row]) for label, runs in runs_by_label.items()}
    feasible_labels = [
        label for label, runs in runs_by_label.items() if runs.feasible[runs.best_row]
    ]
    best = min((values[a] for a in feasible_labels), key=lambda v: problem.sign * v, default=np.nan)
    point_texts = {
        a: printed_point(settings, runs) for a, runs in runs_by_label.items() if runs.best_x.size
    }
    constraints_by_label = {
        a: _constraint_cells(settings, runs_by_label[a], texts) for a, texts in point_texts.items()
    }
    constraint_headings = [
        *dict.fromkeys(
            heading for by_heading in constraints_by_label.values() for heading in by_heading
        )
    ]
    rows = []
    # Imported runs have no points. If all runs are imported, the table gets no rows.
    listed_labels = list(runs_by_label) if point_texts else []
    for label in listed_labels:
        point = [_UNKNOWN] * settings.dimensions
        if label in point_texts:
            coordinates = zip(point_texts[label], runs_by_label[label].best_x.tolist(), strict=True)
            point = [Cell(text, numeric=True, values=(exact,)) for text, exact in coordinates]
        constraint_cells = [
            constraints_by_label.get(label, {}).get(heading, _UNKNOWN)
            for heading in constraint_headings
        ]
        value = printed_value(values[label])
        is_best = (
            label in feasible_labels and len(runs_by_label) > 1 and value == printed_value(best)
        )
        below = "" if label in feasible_labels else "infeasible"
        result = Cell(value, numeric=True, bold=is_best, below=below, values=(values[label],))
        rows.append([Cell(study.names.algorithm(label)), result, *point, *constraint_cells])
    notes = ["Bold: the best value."] if any(row[1].bold for row in rows) else []
    if settings.constrained and settings.built_in:
        notes += ["Last digits are chosen so that a feasible design stays feasible."]
    if without_best_run:
        notes += [f"No best run is known of {join_names(without_best_run)}."]
    return Table(
        f"The best design of each algorithm: {study.names.problem(problem.label)}",
        ["Algorithm", "Value", *_variable_headings(settings), *constraint_headings],
        [RowGroup(rows)],
        note=TextWithSymbols.joined(
            " ", [*notes, *(_MEANINGS[heading] for heading in constraint_headings)]
        ),
    )


def _variable_headings(problem: ProblemSettings) -> list[str]:
    """Return the symbols of the problem's variables, or x₁, x₂ and so on if it declares none."""
    declared = problem.built_in.variables if problem.built_in else ()
    numbered = [f"x_{j + 1}" for j in range(problem.dimensions)]
    symbols = [variable.symbol for variable in declared] or numbered
    return [TextWithSymbols(Symbol.parse(symbol)) for symbol in symbols]


def _constraint_cells(
    problem: ProblemSettings, runs: Runs, point_texts: list[str]
) -> dict[str, Cell]:
    """Return cells for the best point's largest inequality and equality values, by heading.

    `point_texts` has the point's coordinates as printed. For a feasible point of a built-in
    function, the cells' text shows the constraints at that printed point. Otherwise it shows them
    at the exact point, as the cells' `values` always do.
    """
    exact = printed = _largest_by_heading(*runs.best_constraints)
    if runs.feasible[runs.best_row] and problem.built_in:
        evaluated = evaluate_points(problem, [float(text) for text in point_texts])
        printed = _largest_by_heading(evaluated.inequalities[0], evaluated.equalities[0])
    return {
        heading: Cell(
            "NaN or ∞" if np.isnan(value) else format_number(value),
            numeric=True,
            values=(exact[heading],),
        )
        for heading, value in printed.items()
    }


def _largest_by_heading(inequalities: Floats, equalities: Floats) -> dict[str, float]:
    """Return the largest inequality value and the largest absolute equality value, by heading.

    A heading is left out if there is no constraint of its kind.
    """
    by_heading = {_LARGEST_G: inequalities, _LARGEST_H: np.abs(equalities)}
    return {heading: float(values.max()) for heading, values in by_heading.items() if values.size}


def printed_value(value: float) -> str:
    """Return an objective value as the design tables print it."""
    return format_number(value, _VALUE_DIGITS)


def printed_point(problem: ProblemSettings, runs: Runs) -> list[str]:
    """Return the best point's coordinates as text, with no more digits than are needed.

    A feasible point must stay feasible and keep its printed value, so its last digits may be
    nudged. Only a built-in function is evaluated to check this; for any other, a feasible point
    gets all its digits. An infeasible point is simply rounded.
    """
    x, value = runs.best_x, printed_value(runs.best_value[runs.best_row])
    if not runs.feasible[runs.best_row]:
        return _format_point(problem, x, _MIN_DIGITS)
    for digits in range(_MIN_DIGITS, _ALL_DIGITS) if problem.built_in else ():
        rounded = np.array(_format_point(problem, x, digits), dtype=float)
        nearby = _neighbours(problem, rounded, digits) if problem.constrained else rounded[None]
        for point in _valid_points(problem, nearby, value):
            # Adding a nudge has its own rounding error, so check the point again as printed.
            texts = _format_point(problem, point, digits)
            if _valid_points(problem, np.array([texts], dtype=float), value):
                return texts
    return _format_point(problem, x, _ALL_DIGITS)


def _format_point(problem: ProblemSettings, point: Floats, digits: int) -> list[str]:
    """Return each coordinate as text with this many significant digits.

    Discrete coordinates, and all coordinates at `_ALL_DIGITS`, get the shortest text that is exact.
    """
    exact = range(len(point)) if digits == _ALL_DIGITS else problem.discrete_coordinates
    return [
        repr(x).removesuffix(".0") if j in exact else f"{x:.{digits}g}"
        for j, x in enumerate(point.tolist())
    ]


def _neighbours(problem: ProblemSettings, rounded: Floats, digits: int) -> Floats:
    """Return the rounded point and random variants of its last digits, the nearest first.

    A best design usually lies on several constraints at once. Plain rounding then violates one of
    them, however many digits it keeps. Coordinates that are discrete, zero or on a bound stay as
    they are.
    """
    with np.errstate(divide="ignore"):
        last_digit_unit = 10.0 ** (np.floor(np.log10(np.abs(rounded))) + 1 - digits)
    last_digit_unit[list(problem.discrete_coordinates)] = 0
    last_digit_unit[(rounded == problem.lower) | (rounded == problem.upper)] = 0
    shape = _NEIGHBOURS, len(rounded)
    nudges = np.random.default_rng(0).integers(-_MAX_NUDGE, _MAX_NUDGE + 1, shape)
    nudges[0] = 0
    distances = np.abs(nudges[:, last_digit_unit > 0]).sum(axis=1)
    points: Floats = rounded + nudges[distances.argsort(kind="stable")] * last_digit_unit
    return points


def _valid_points(problem: ProblemSettings, points: Floats, value: str) -> list[Floats]:
    """Return the points that are in bounds and feasible, and whose value prints as `value`."""
    points = points[((problem.lower <= points) & (points <= problem.upper)).all(axis=1)]
    if not len(points):
        return []
    evaluated = evaluate_points(problem, points)
    feasible = np.flatnonzero(evaluated.violations(problem.tolerance) == 0)
    return [points[i] for i in feasible if printed_value(evaluated.values[i]) == value]
