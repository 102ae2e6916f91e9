"""Tables for problems with constraints or discrete variables."""

import numpy as np

from swarmstudy.analysis.findings import Findings
from swarmstudy.report.numbers import MISSING, number, percent, scientific
from swarmstudy.report.symbols import Symbol, WithSymbols
from swarmstudy.report.tables.grids import grouped, reference_column
from swarmstudy.report.tables.model import Cell, RowGroup, Series, Table
from swarmstudy.report.tables.printed_points import printed_point, printed_value
from swarmstudy.study.model import Study
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.runs import Runs
from swarmstudy.text.wording import listed
from swarmstudy.trial.settings import ProblemSettings
from swarmstudy.trial.single_points import evaluate_points

_LARGEST_G, _LARGEST_H = WithSymbols("max ", Symbol("g")), WithSymbols("max |", Symbol("h"), "|")
_MEANINGS: dict[str, str] = {
    _LARGEST_G: WithSymbols("Each inequality ", Symbol("g"), " must be at most 0."),
    _LARGEST_H: WithSymbols("Each equality ", Symbol("h"), " must be 0, within the tolerance."),
}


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
    )


def _share(rate: float, violation: float) -> Cell:
    return Cell(percent(rate), True, below=f"({scientific(violation)})" if rate < 1 else "")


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
        texts = points.get(label, [MISSING] * settings.dimensions)  # of imported runs
        limits = [worst.get(label, {}).get(kind, MISSING) for kind in kinds]
        value = printed_value(values[label])
        is_best = label in feasible and len(cells) > 1 and value == printed_value(best)
        rows.append(
            [
                Cell(study.names.algorithm(label)),
                Cell(value, True, is_best, below="" if label in feasible else "infeasible"),
                *(Cell(text, numeric=True) for text in [*texts, *limits]),
            ]
        )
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


def _worst_constraints(problem: ProblemSettings, runs: Runs, texts: list[str]) -> dict[str, str]:
    """By heading. tables/best_points.csv has every constraint."""
    g, h = runs.best_constraints
    if runs.feasible[runs.best] and problem.built_in:  # those of the point as it is printed
        again = evaluate_points(problem, [float(text) for text in texts])
        g, h = again.inequalities[0], again.equalities[0]
    worst = {kind: v.max() for kind, v in ((_LARGEST_G, g), (_LARGEST_H, np.abs(h))) if v.size}
    return {kind: "NaN or ∞" if np.isnan(v) else number(v) for kind, v in worst.items()}
