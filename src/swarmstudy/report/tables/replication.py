"""Build the table that compares the study's results with published values."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from swarmstudy.analysis.findings import Findings
from swarmstudy.report.numbers import format_number, format_percent
from swarmstudy.report.tables.model import Cell, Row, RowGroup, Table, number_cell
from swarmstudy.study.model import Study


def replication(study: Study, findings: Findings) -> Table:
    """Return the table, with a section for the values that disagree, then one for the rest."""
    records = findings.tables["replication"].to_dict("records")
    sections = [
        RowGroup(rows, heading)
        for heading, agrees in (("Differs", False), ("Agrees", True))
        if (
            rows := [
                _comparison_row(study, record)
                for record in records
                if (record["verdict"] == "agrees") == agrees
            ]
        )
    ]
    source = study.published.source if study.published else None
    return Table(
        "Our results beside the published ones",
        ["Algorithm", "Problem", "Measure", "Ours", "Published", "Verdict"],
        sections,
        key_columns=3,
        note=f"Source: {source}" if source else "",
        why_empty="No published figure has a counterpart in this study.",
    )


def _comparison_row(study: Study, record: Mapping[Any, Any]) -> Row:
    """Return the row that sets our value beside one published value.

    The value is a number for one algorithm, or the label of the winner of `algorithm` against
    `other`. The verdict is "agrees", "differs", or the reason that the published value is
    impossible.
    """

    def value_cell(value: float | str) -> Cell:
        if isinstance(value, str):
            return Cell(study.names.algorithm(value))
        is_rate = record["measure"].endswith("_rate")
        return number_cell(value, format_percent if is_rate else partial(format_number, digits=6))

    return [
        Cell(
            " vs ".join(
                map(study.names.algorithm, filter(None, (record["algorithm"], record["other"])))
            )
        ),
        Cell(study.names.problem(record["problem"])),
        Cell(record["measure"].replace("_", " ")),
        value_cell(record["ours"]),
        value_cell(record["theirs"]),
        Cell(record["verdict"]),
    ]
