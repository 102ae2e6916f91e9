"""Every table that is shown, by the name of its LaTeX file."""

from collections.abc import Callable
from functools import partial

from swarmstudy.analysis.findings import Findings
from swarmstudy.report.tables import details, grids, replication, verdicts
from swarmstudy.report.tables.model import Table
from swarmstudy.study.model import Study

TABLES: dict[str, Callable[[Study, Findings], Table]] = {
    "summary": grids.summary,
    "success": grids.success,
    "winners": grids.winners,
    "values": details.values,
    "intervals": details.intervals,
    "iterations": partial(details.cost, "iterations"),
    "evaluations": partial(details.cost, "evaluations"),
    "seconds": partial(details.cost, "seconds"),
    "ert": details.ert,
    "best_points": details.best_points,
    "comparisons": verdicts.comparisons,
    "tally": verdicts.tally,
    "ranks": verdicts.ranks,
    "wilcoxon": verdicts.wilcoxon,
    "bias": verdicts.bias,
    "replication": replication.replication,
}
