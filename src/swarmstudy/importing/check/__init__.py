"""Verify that an imported table was read correctly, whichever format's reader read it.

A reader interprets a table mostly by its headings. It returns samples (each the runs of one
algorithm on one problem) and records the cells that it used. These modules compare the samples and
the used cells with the file. A "setting" is a value such as the population size or the budget.

- cells.py: each number is used, or left out for a reason that the user is shown.
- contestants.py: no algorithm was dropped, and no setting was taken for an algorithm.
- problems.py: no setting, other quantity or total was taken for a problem.
- pooling.py: no sample mixes groups of runs that another column shows to be different.
- independence.py: no supposed run is an interim result of another run, a mean or a copy.
- gaps.py: every algorithm has the same statistics on every problem.

`check_table` runs the checks that need only one table. The others run once all files are read.
"""

from swarmstudy.importing.check import cells, contestants, independence, pooling, problems
from swarmstudy.importing.check.reading import TableReading
from swarmstudy.importing.sample import Sample
from swarmstudy.importing.source import ResultsSource
from swarmstudy.tabular.file import Cells


def check_table(samples: list[Sample], table: Cells, source: ResultsSource) -> list[Sample]:
    """Check the samples against the table, and raise StudyError if they were misread.

    Return the samples with their `other_columns` set, omitting any that turn out to be settings,
    other quantities or totals. Notes for the user about what is left out are added to `source`.
    """
    if not samples:
        return []
    reading = TableReading(samples, table, source)
    cells.check_numbers_are_used(reading)
    cells.check_trailing_minus(reading)
    cells.check_no_scale_factor(reading)
    problems.check_columns_are_problems(reading)
    non_algorithms, totals = (
        contestants.find_non_algorithms(reading),
        problems.find_total_row(reading),
    )
    samples = [
        sample
        for sample in pooling.with_other_columns(reading)
        if sample.algorithm not in non_algorithms and sample.problem not in totals
    ]
    pooling.check_runs_belong_together(samples, source)
    independence.check_runs_are_not_progress(reading)
    independence.check_runs_are_not_repeated(reading)
    independence.check_no_run_is_a_mean(reading)
    cells.report_unused_columns(reading)
    return samples
