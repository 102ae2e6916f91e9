"""Every table that is shown, by the name of its LaTeX file."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from swarmstudy.analysis.findings import Findings, in_size
from swarmstudy.report.contents import latex_tables
from swarmstudy.report.phrases import PARTIAL, scope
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
from swarmstudy.study.model import Study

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
    """By names such as "ranks" and "10d/ranks". A lone table's caption gets its scope."""
    tables = {}
    for name in latex_tables(study):
        folder, _, kind = name.rpartition("/")
        part, found = in_size(study, findings, int(folder.removesuffix("d")) if folder else None)
        table = TABLES[kind](part, found)
        if isinstance(table, Table):
            table = replace(table, caption=f"{table.caption}: {scope(part)}")
        tables[name] = _marked_partial(table) if study.partial else table
    return tables


def _marked_partial(shown: Table | Series) -> Any:
    if isinstance(shown, Table):
        return replace(shown, caption=PARTIAL + shown.caption)
    tables = {ending: _marked_partial(table) for ending, table in shown.tables.items()}
    return Series(tables, _marked_partial(shown.if_none))
