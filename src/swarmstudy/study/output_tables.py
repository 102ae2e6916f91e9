"""The list of all output tables. To add a table, write its functions and add one entry here.

The workflow reads this list to know which files to expect, the analysis to compute the CSV tables,
and the report to format the LaTeX, Word and Excel ones. An entry names its functions as text, so
that planning a run does not have to import pandas and SciPy.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib import import_module
from typing import Any, Literal

from swarmstudy.study.model import Study

# The value of `csv` or `latex` for a table that is not built by `call_builder`, because other
# tables are computed from it, or because it combines several numbers of dimensions or budgets.
BUILT_SEPARATELY = "built separately"


@dataclass(frozen=True)
class OutputTable:
    """One table under `tables/` in the output folder, as a CSV file, a LaTeX file or both."""

    name: str  # the name of its files, without the extension
    # The text of a call to a function in analysis/tables/, or None for no CSV file. The function
    # returns a DataFrame, or a dict of several by table name. Its arguments may be `study`, `runs`,
    # the names of earlier CSV tables and, with `per_size`, `problem_ranks` and `differences`.
    csv: str | None = None
    # The text of a call to a function in report/tables/, or None for no formatted table. The
    # function's arguments may be `study`, `findings` and `name` (the table's).
    latex: str | None = None
    # Whether the table is also made for each number of dimensions, and for each fraction of the
    # budget at which the study compares its runs.
    per_size: bool = False
    only_if: Callable[[Study], object] = lambda study: True  # true if the study needs the table
    # Set if each algorithm has its own rows or column in the CSV table. An algorithm that
    # duplicates another is not analysed, and gets a copy of the original's rows or column.
    algorithms_in: Literal["rows", "columns"] | None = None


def call_builder(package: str, call: str, values: Mapping[str, Any]) -> Any:
    """Return the result of a call given as text, such as "ranking.friedman(problem_ranks)".

    The function's module is imported from `package`, and its arguments are looked up in `values`.
    """
    path, _, arguments = call.removesuffix(")").partition("(")
    module, _, function = f"{package}.{path}".rpartition(".")
    builder = getattr(import_module(module), function)
    return builder(*(values[name] for name in arguments.split(", ")))


def _has_constraints(study: Study) -> bool:
    return any(problem.settings.constrained for problem in study.problems)


def _has_design_problems(study: Study) -> bool:
    """Return whether any problem has constraints or discrete variables."""
    has_discrete = any(problem.settings.discrete_coordinates for problem in study.problems)
    return has_discrete or _has_constraints(study)


def _audits_centre_bias(study: Study) -> bool:
    return "centre_bias" in study.audits


# tables.tex and the Word and Excel files show the tables in this order.
OUTPUT_TABLES = (
    OutputTable("answer", latex="answer.answer_table(study, findings)", per_size=True),
    OutputTable(
        "summary",
        csv=BUILT_SEPARATELY,
        latex="summary.summary(study, findings)",
        per_size=True,
        algorithms_in="rows",
    ),
    OutputTable(
        "success",
        csv="summary.success_grid(study, summary)",
        latex="grids.success(study, findings)",
        per_size=True,
        algorithms_in="columns",
    ),
    OutputTable(
        "comparisons",
        csv=BUILT_SEPARATELY,
        latex="verdicts.comparisons(study, findings)",
        per_size=True,
    ),
    OutputTable(
        "winners",
        csv="comparisons.winners_grid(study, comparisons)",
        latex="grids.winners(study, findings)",
        per_size=True,
    ),
    OutputTable(
        "tally",
        csv="comparisons.tally(comparisons)",
        latex="verdicts.tally(study, findings)",
        per_size=True,
    ),
    OutputTable(
        "effects",
        csv="comparisons.effects_table(study, runs, tally)",
        latex="across_problems.effects(study, findings)",
        per_size=True,
    ),
    OutputTable(
        "ranks",
        csv="ranking.mean_ranks(study, problem_ranks)",
        latex="across_problems.ranks(study, findings)",
        per_size=True,
    ),
    OutputTable("friedman", csv="ranking.friedman(problem_ranks)", per_size=True),
    OutputTable(
        "wilcoxon",
        csv="ranking.wilcoxon(study, differences)",
        latex="across_problems.wilcoxon(study, findings)",
        per_size=True,
    ),
    OutputTable(
        "scores",
        csv="anytime.total_scores(summary)",
        latex="across_problems.scores(study, findings)",
        per_size=True,
    ),
    OutputTable(
        "budgets",
        csv=BUILT_SEPARATELY,
        latex=BUILT_SEPARATELY,
        per_size=True,
        only_if=lambda study: study.studies_by_budget,
    ),
    OutputTable(
        "shares",
        latex=BUILT_SEPARATELY,
        per_size=True,
        # Made only if `comparison.at` lists fractions of the budget. The study is analysed again at
        # each fraction, with `share` set to it, and those analyses do not repeat this table.
        only_if=lambda study: study.comparison.at and not study.share,
    ),
    OutputTable("p_values", latex="grids.p_values(study, findings)", per_size=True),
    OutputTable(
        "control",
        csv="ranking.control_table(study, runs)",
        latex="across_problems.control(study, findings)",
        per_size=True,
        only_if=lambda study: study.comparison.reference is not None,
    ),
    OutputTable(
        "bias",
        csv="centre_bias.centre_bias_tables(study, runs)",
        latex="across_problems.bias(study, findings)",
        per_size=True,
        only_if=_audits_centre_bias,
        algorithms_in="rows",
    ),
    OutputTable(
        "bias_problems",
        csv="centre_bias.centre_bias_tables(study, runs)",
        per_size=True,
        only_if=_audits_centre_bias,
        algorithms_in="rows",
    ),
    OutputTable("trials", csv=BUILT_SEPARATELY),
    OutputTable(
        "ert",
        csv="anytime.expected_running_times(study, runs)",
        latex="details.ert(study, findings)",
        algorithms_in="rows",
    ),
    OutputTable("values", latex="details.values(study, findings)"),
    OutputTable("intervals", latex="details.intervals(study, findings)"),
    OutputTable("iterations", latex="details.cost(name, study, findings)"),
    OutputTable("evaluations", latex="details.cost(name, study, findings)"),
    OutputTable("seconds", latex="details.cost(name, study, findings)"),
    OutputTable(
        "best_points",
        csv="summary.best_points(study, runs)",
        latex="details.best_points(study, findings)",
        algorithms_in="rows",
    ),
    OutputTable("ecdf", csv="anytime.runtime_distributions(study, runs)", algorithms_in="rows"),
    OutputTable(
        "failures",
        csv="trials.failures_table(study, runs)",
        only_if=lambda study: study.on_failure == "worst",
        algorithms_in="rows",
    ),
    OutputTable(
        "feasibility", latex="designs.feasibility(study, findings)", only_if=_has_constraints
    ),
    OutputTable("designs", latex="designs.designs(study, findings)", only_if=_has_design_problems),
    OutputTable("parameters", latex="parameters.parameters(study, findings)"),
    OutputTable(
        "replication",
        csv=BUILT_SEPARATELY,
        latex="replication.replication(study, findings)",
        only_if=lambda study: study.published,
    ),
    OutputTable(
        "imports",
        csv="imports.imported_tables(study, runs)",
        only_if=lambda study: study.imported_algorithms,
    ),
    OutputTable(
        "imported_convergence",
        csv="imports.imported_tables(study, runs)",
        only_if=lambda study: study.imported_algorithms,
    ),
    OutputTable(
        "tuning",
        csv="tuning.tuning_tables(study, runs)",
        latex="tuning.chosen_values(study, findings)",
        only_if=lambda study: study.tunings,
    ),
    OutputTable(
        "tuning_gains",
        csv="tuning.tuning_tables(study, runs)",
        latex="tuning.gains(study, findings)",
        only_if=lambda study: study.tunings,
    ),
    OutputTable(
        "tuning_settings",
        csv="tuning.tuning_tables(study, runs)",
        only_if=lambda study: study.tunings,
    ),
)


def tables_with_extension(extension: str) -> list[OutputTable]:
    """Return the tables that are written as files of this type, which is "csv" or "tex"."""
    return [table for table in OUTPUT_TABLES if (table.csv if extension == "csv" else table.latex)]


def output_table(name: str) -> OutputTable:
    """Return the entry of the table with this name, given without a folder or an extension."""
    return next(table for table in OUTPUT_TABLES if table.name == name)
