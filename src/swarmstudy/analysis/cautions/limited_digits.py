"""Warn in the report when rounding to the digits of imported results changes a test's winner.

Before a statistical test against imported results, both algorithms' results are rounded to the
number of digits that the imported file has.
"""

from collections.abc import Iterator
from dataclasses import replace

from swarmstudy.analysis.cautions import Caution, Evidence
from swarmstudy.analysis.tables.comparisons import reported_verdicts
from swarmstudy.tabular.rounding import NO_ROUNDING
from swarmstudy.text.wording import format_count


def find(evidence: Evidence) -> Iterator[Caution]:
    """Repeat the tests without rounding, and yield a caution if any winner changes."""
    study, runs, comparisons = evidence.study, evidence.runs, evidence.comparisons
    if not any(problem_runs.is_rounded for problem_runs in runs.values()):
        return
    unrounded_runs = {
        pair: replace(problem_runs, rounding=NO_ROUNDING, violation_rounding=NO_ROUNDING)
        for pair, problem_runs in runs.items()
    }
    unrounded_comparisons = reported_verdicts(study, unrounded_runs, study.comparison.test)
    changed = comparisons[unrounded_comparisons["winner"] != comparisons["winner"]]
    if len(changed):
        yield Caution(
            "Imported results have limited digits, and rounding both sides alike changed "
            f"{format_count(len(changed), 'verdict')}, on "
            f"{evidence.problem_names(changed['problem'])}.",
            "A smaller difference than the files can show cannot be told from rounding. "
            "tables/imports.csv has the digits of each file.",
        )
