"""Build a study's formatted tables, which the HTML, LaTeX, Word and Excel reports show.

Tables are named by their path under `tables/`, such as "ranks" or "10d/ranks". The last part of
that path is the table's kind, and `study/output_tables.py` says which function builds each kind. A
`TableSeries` is several tables under one name. A size is a number of dimensions, and a stage is a
budget, or a share (fraction) of one, at which the algorithms are compared.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from swarmstudy.analysis.duplicates import results_at_stage
from swarmstudy.analysis.findings import Findings, results_for_size
from swarmstudy.report.contents import latex_tables
from swarmstudy.report.phrases import PARTIAL_PREFIX, describe_problems, stage_suffix
from swarmstudy.report.tables import answer
from swarmstudy.report.tables.model import Table, TableSeries
from swarmstudy.report.tables.stages import budgets, results_by_budget, results_by_share, shares
from swarmstudy.study.model import Study, problems_outside_sizes, reported_sizes, restrict_to_size
from swarmstudy.study.output_tables import call_builder, output_table
from swarmstudy.study.stages import stages_of
from swarmstudy.text.wording import MAX_NAMES, join_names


def formatted_tables(study: Study, findings: Findings) -> dict[str, Table | TableSeries]:
    """Return all of the study's formatted tables by name, each with its full caption."""
    results_by_stage = {
        stage: results_at_stage(study, findings, stage) for stage in stages_of(study)
    }
    tables = {}
    for name, (kind, size, stage) in latex_tables(study).items():
        size_study, size_findings = results_for_size(*results_by_stage[stage], size)
        table: Table | TableSeries
        if kind == "budgets":
            table = _with_scope(budgets(results_by_budget(study, findings, size)), size_study)
        elif kind == "shares":
            table = shares(results_by_share(study, findings, size, stage.budget))
            table = _with_scope(table, size_study, stage_suffix(size_study))
        elif kind == "answer" and reported_sizes(size_study):
            table = _answer_by_size(size_study, size_findings)
        elif isinstance(table := build_table(kind, size_study, size_findings), Table):
            table = _with_scope(table, size_study, stage_suffix(size_study))
        tables[name] = _mark_as_partial(table) if study.partial_notes else table
    return tables


def build_table(name: str, study: Study, findings: Findings) -> Table | TableSeries:
    """Build one table or series, with the function that `OUTPUT_TABLES` gives for it.

    `name` is the table's kind, such as "ranks", without a folder.
    """
    builder_call = output_table(name).latex
    assert builder_call, f"{name} is only a CSV table"
    arguments = {"name": name, "study": study, "findings": findings}
    table: Table | TableSeries = call_builder(__name__, builder_call, arguments)
    return table


def names_to_print(study: Study, tables: Mapping[str, Table | TableSeries]) -> list[str]:
    """Return the names of the tables worth showing.

    Empty tables are left out. So are those in the largest budget's folder, which repeat the
    top-level tables.
    """
    return [
        name
        for name, planned in latex_tables(study).items()
        if tables[name].rows and not planned.stage.is_largest_budget_of(study)
    ]


def tables_to_print(study: Study, tables: Mapping[str, Table | TableSeries]) -> dict[str, Table]:
    """Return the tables of `names_to_print`, with each table of a series as "name/suffix"."""
    flattened = {}
    for name in names_to_print(study, tables):
        if isinstance(entry := tables[name], Table):
            flattened[name] = entry
        else:
            flattened |= {f"{name}/{suffix}": table for suffix, table in entry.tables.items()}
    return flattened


def _with_scope(table: Table, study: Study, suffix: str = "") -> Table:
    """Return the table with a caption that also says which problems it covers, then `suffix`."""
    return replace(table, caption=f"{table.caption}: {describe_problems(study)}{suffix}")


def _answer_by_size(study: Study, findings: Findings) -> TableSeries:
    """Return a table of the study's overall result (the kind "answer") for each reported size.

    The terminal prints the result by size too, and a single table over all sizes could contradict
    that output. The last table's note names any problems that no table covers.
    """
    tables = {
        f"{size}d": _with_scope(table, restrict_to_size(study, size), stage_suffix(study))
        for size, table in answer.answer_tables(study, findings).items()
    }
    *_, (name, last) = tables.items()
    if uncovered := join_names(
        (study.names.problem(p.label) for p in problems_outside_sizes(study).values()), MAX_NAMES
    ):
        tables[name] = replace(last, note=f"{last.note} Of other sizes, and left out: {uncovered}.")
    return TableSeries(tables, last)


def _mark_as_partial(entry: Table | TableSeries) -> Any:
    """Return the table or series with each caption marked as part of a partial report."""
    if isinstance(entry, Table):
        return replace(entry, caption=PARTIAL_PREFIX + entry.caption)
    tables = {suffix: _mark_as_partial(table) for suffix, table in entry.tables.items()}
    return TableSeries(tables, _mark_as_partial(entry.placeholder))
