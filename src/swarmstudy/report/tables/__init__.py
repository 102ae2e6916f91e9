"""Every table that is shown, by the name of its LaTeX file."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from swarmstudy.analysis.clones import in_stage
from swarmstudy.analysis.findings import Findings, in_size
from swarmstudy.report.contents import latex_tables
from swarmstudy.report.phrases import PARTIAL, scope, stage_suffix
from swarmstudy.report.tables import (
    across_problems,
    answer,
    designs,
    details,
    grids,
    parameters,
    replication,
    summary,
    tuning,
    verdicts,
)
from swarmstudy.report.tables.model import Series, Table
from swarmstudy.report.tables.stages import budgets, by_budget, by_share, shares
from swarmstudy.study.model import Study, of_size, outside_sizes, sizes_of
from swarmstudy.study.stages import stages_of
from swarmstudy.text.wording import FEW_NAMES, listed

TABLES: dict[str, Callable[[Study, Findings], Table | Series]] = {
    "answer": answer.answer_table,
    "summary": summary.summary,
    "success": grids.success,
    "winners": grids.winners,
    "p_values": grids.p_values,
    "values": details.values,
    "intervals": details.intervals,
    "iterations": partial(details.cost, "iterations"),
    "evaluations": partial(details.cost, "evaluations"),
    "seconds": partial(details.cost, "seconds"),
    "ert": details.ert,
    "best_points": details.best_points,
    "feasibility": designs.feasibility,
    "designs": designs.designs,
    "comparisons": verdicts.comparisons,
    "tally": verdicts.tally,
    "effects": across_problems.effects,
    "ranks": across_problems.ranks,
    "wilcoxon": across_problems.wilcoxon,
    "control": across_problems.control,
    "scores": across_problems.scores,
    "bias": across_problems.bias,
    "parameters": parameters.parameters,
    "replication": replication.replication,
    "tuning": tuning.chosen_values,
    "tuning_gains": tuning.gains,
}


def shown_tables(study: Study, findings: Findings) -> dict[str, Table | Series]:
    """Return the tables by names such as "ranks" and "10d/ranks"."""
    stages = {stage: in_stage(study, findings, stage) for stage in stages_of(study)}
    tables = {}
    for name, (kind, size, stage) in latex_tables(study).items():
        part, found = in_size(*stages[stage], size)
        table: Table | Series
        if kind == "budgets":
            table = _with_scope(budgets(by_budget(study, findings, size)), part)
        elif kind == "shares":
            table = shares(by_share(study, findings, size, stage.budget))
            table = _with_scope(table, part, stage_suffix(part))
        elif kind == "answer" and sizes_of(part):
            table = _answer_by_size(part, found)
        elif isinstance(table := TABLES[kind](part, found), Table):
            table = _with_scope(table, part, stage_suffix(part))
        tables[name] = _marked_partial(table) if study.partial else table
    return tables


def distinct_names(study: Study, tables: Mapping[str, Table | Series]) -> list[str]:
    """Return the names of the tables that have rows, and do not repeat the main results."""
    planned = latex_tables(study).items()
    return [n for n, each in planned if tables[n].rows and not each.stage.is_repeated_in(study)]


def distinct_tables(study: Study, tables: Mapping[str, Table | Series]) -> dict[str, Table]:
    """Return the tables of `distinct_names`, with each table of a series under its own name."""
    single = {}
    for name in distinct_names(study, tables):
        if isinstance(shown := tables[name], Table):
            single[name] = shown
        else:
            single |= {f"{name}/{ending}": table for ending, table in shown.tables.items()}
    return single


def _with_scope(table: Table, study: Study, suffix: str = "") -> Table:
    return replace(table, caption=f"{table.caption}: {scope(study)}{suffix}")


def _answer_by_size(study: Study, findings: Findings) -> Series:
    """Return the tables that the terminal shows, since a pooled one could contradict them."""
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


def _marked_partial(shown: Table | Series) -> Any:
    if isinstance(shown, Table):
        return replace(shown, caption=PARTIAL + shown.caption)
    tables = {ending: _marked_partial(table) for ending, table in shown.tables.items()}
    return Series(tables, _marked_partial(shown.if_none))
