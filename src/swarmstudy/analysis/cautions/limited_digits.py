"""Verdicts that would be otherwise if both sides were not rounded alike."""

from collections.abc import Iterator
from dataclasses import replace

from swarmstudy.analysis.cautions import Caution, Evidence
from swarmstudy.analysis.tables.comparisons import verdicts_as_shown
from swarmstudy.tabular.rounding import NO_ROUNDING
from swarmstudy.text.wording import count


def find(evidence: Evidence) -> Iterator[Caution]:
    study, runs, comparisons = evidence.study, evidence.runs, evidence.comparisons
    if not any(cell.is_rounded for cell in runs.values()):
        return
    as_written = {
        cell: replace(each, rounding=NO_ROUNDING, violation_rounding=NO_ROUNDING)
        for cell, each in runs.items()
    }
    unrounded = verdicts_as_shown(study, as_written, study.comparison.test)
    changed = comparisons[unrounded["winner"] != comparisons["winner"]]
    if len(changed):
        yield Caution(
            f"Imported results have limited digits, and rounding both sides alike changed "
            f"{count(len(changed), 'verdict')}, on {evidence.named_problems(changed['problem'])}.",
            "A smaller difference than the files can show cannot be told from rounding. "
            "tables/imports.csv has the digits of each file.",
        )
