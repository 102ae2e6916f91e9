"""Build a study's formatted tables, which the page and the LaTeX, Word and Excel files show.

Tables are named by their path under `tables/`, such as "ranks" or "10d/ranks". A `Series` is
several tables under one such name. `study/output_tables.py` says which function builds each.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from swarmstudy.analysis.clones import in_stage
from swarmstudy.analysis.findings import Findings, in_size
from swarmstudy.report.contents import latex_tables
from swarmstudy.report.phrases import PARTIAL, scope, stage_suffix
from swarmstudy.report.tables import answer
from swarmstudy.report.tables.model import Series, Table
from swarmstudy.report.tables.stages import budgets, by_budget, by_share, shares
from swarmstudy.study.model import Study, of_size, outside_sizes, sizes_of
from swarmstudy.study.output_tables import call_builder, output_table
from swarmstudy.study.stages import stages_of
from swarmstudy.text.wording import FEW_NAMES, listed


def shown_tables(study: Study, findings: Findings) -> dict[str, Table | Series]:
    """Return all of the study's formatted tables by name, each with its full caption."""
    stages = {stage: in_stage(study, findings, stage) for stage in stages_of(study)}
    tables = {}
    for name, (kind, size, stage) in latex_tables(study).items():
        size_study, size_findings = in_size(*stages[stage], size)
        table: Table | Series
        if kind == "budgets":
            table = _with_scope(budgets(by_budget(study, findings, size)), size_study)
        elif kind == "shares":
            table = shares(by_share(study, findings, size, stage.budget))
            table = _with_scope(table, size_study, stage_suffix(size_study))
        elif kind == "answer" and sizes_of(size_study):
            table = _answer_by_size(size_study, size_findings)
        elif isinstance(table := build_table(kind, size_study, size_findings), Table):
            table = _with_scope(table, size_study, stage_suffix(size_study))
        tables[name] = _mark_as_partial(table) if study.partial else table
    return tables


def build_table(name: str, study: Study, findings: Findings) -> Table | Series:
    """Build one table, by calling the function that its entry in `OUTPUT_TABLES` names."""
    call = output_table(name).latex
    assert call, f"{name} is only a CSV table"
    values = {"name": name, "study": study, "findings": findings}
    table: Table | Series = call_builder(__name__, call, values)
    return table


def distinct_names(study: Study, tables: Mapping[str, Table | Series]) -> list[str]:
    """Return the names of the tables that have rows, and do not repeat the main results."""
    return [
        name
        for name, planned in latex_tables(study).items()
        if tables[name].rows and not planned.stage.is_repeated_in(study)
    ]


def distinct_tables(study: Study, tables: Mapping[str, Table | Series]) -> dict[str, Table]:
    """Return the tables of `distinct_names`, with each table of a series under its own name."""
    flattened = {}
    for name in distinct_names(study, tables):
        if isinstance(entry := tables[name], Table):
            flattened[name] = entry
        else:
            flattened |= {f"{name}/{suffix}": table for suffix, table in entry.tables.items()}
    return flattened


def _with_scope(table: Table, study: Study, suffix: str = "") -> Table:
    """Return the table with a caption that also says which problems it covers, then `suffix`."""
    return replace(table, caption=f"{table.caption}: {scope(study)}{suffix}")


def _answer_by_size(study: Study, findings: Findings) -> Series:
    """Return one table of the study's overall result for each size (number of dimensions).

    The terminal shows these same tables, and one table over all sizes could contradict them.
    """
    tables = {
        f"{size}d": _with_scope(table, of_size(study, size), stage_suffix(study))
        for size, table in answer.answer_tables(study, findings).items()
    }
    *_, (name, last) = tables.items()
    if others := listed(
        (study.names.problem(p.label) for p in outside_sizes(study).values()), FEW_NAMES
    ):
        tables[name] = replace(last, note=f"{last.note} Of other sizes, and left out: {others}.")
    return Series(tables, last)


def _mark_as_partial(entry: Table | Series) -> Any:
    """Return the table, or each table of a series, with a caption that says it is partial."""
    if isinstance(entry, Table):
        return replace(entry, caption=PARTIAL + entry.caption)
    tables = {suffix: _mark_as_partial(table) for suffix, table in entry.tables.items()}
    return Series(tables, _mark_as_partial(entry.if_none))
