"""The check that every reading must pass, whichever reader made it.

A reader decides what a table means, mostly by its headings. It records the cells that it used in a
ledger, and this package holds that against the file's numbers:

cells.py         Each number is used, or left out for a reason that is shown.
contestants.py   What varies like the results is a contestant, and a setting is not.
problems.py      A problem is no setting, other measure or total.
pooling.py       No other column sorts a sample's runs into groups that differ.
independence.py  A run is no step of progress, no mean and no copy.
gaps.py          Every contestant has the same statistics on every problem.

Gaps, copied files and the pooling of several files can be judged only once all files are read.
"""

from swarmstudy.importing.check import cells, contestants, independence, pooling, problems
from swarmstudy.importing.check.reading import Reading
from swarmstudy.importing.sample import Sample
from swarmstudy.importing.source import Source
from swarmstudy.tabular.file import Cells


def check_table(samples: list[Sample], table: Cells, source: Source) -> list[Sample]:
    """Return the samples that are results. Raise StudyError if the reading fails the check."""
    if not samples:
        return []
    reading = Reading(samples, table, source)
    cells.check_numbers_are_used(reading)
    cells.check_trailing_minus(reading)
    cells.check_no_scale_factor(reading)
    problems.check_columns_are_problems(reading)
    settings, totals = contestants.non_contestants(reading), problems.totals_among(reading)
    samples = [
        sample
        for sample in pooling.with_other_columns(reading)
        if sample.algorithm not in settings and sample.problem not in totals
    ]
    pooling.check_runs_belong_together(samples, source)
    independence.check_runs_are_no_progress(reading)
    independence.check_runs_are_there_once(reading)
    independence.check_no_run_is_a_mean(reading)
    cells.report_unused_columns(reading)
    return samples
