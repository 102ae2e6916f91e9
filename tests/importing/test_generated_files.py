"""Known results, written in many layouts, are read right or refused."""

import os
import re
import shutil
from collections import Counter
from itertools import product

import pytest
import yaml
from support.result_files import write_example
from support.results import imported

from swarmstudy.text.faults import StudyError


def reading_of(desk, entry):
    """Return the runs or the figures, by algorithm and problem."""
    return {
        (label, problem): sample.summary.statistics if sample.summary else sample.results.tolist()
        for label, contestant in imported(desk.study({"Entry": entry})).items()
        for problem, sample in contestant.samples.items()
    }


def is_right(reading, truth):
    # A workbook keeps 16 digits.
    return reading.keys() == truth.keys() and all(
        type(reading[key]) is type(expected) and reading[key] == pytest.approx(expected, 1e-14, 0)
        for key, expected in truth.items()
    )


def outcome(desk, seed):
    """Return what became of one example. Every entry that a refusal offers must be readable."""
    example = write_example(seed, desk.folder)
    try:
        reading = reading_of(desk, example.entry)
    except StudyError as error:
        offers = re.findall(r"(?m)^ +Entry: (.*)", str(error))
    else:
        return "read" if is_right(reading, example.truth) else "misread"
    readings = [reading_of(desk, yaml.safe_load(entry)) for entry in offers]
    if example.has_two_budgets:
        for each, (key, runs) in product(readings, example.truth.items()):
            if len(each.get(key, ())) > len(runs):
                return "offered pooled"
    return "offered" if any(is_right(each, example.truth) for each in readings) else "refused"


def check(desk, seeds):
    outcomes, root = {}, desk.folder
    for seed in seeds:
        desk.folder = root / str(seed)
        desk.folder.mkdir()
        outcomes[seed] = outcome(desk, seed)
        shutil.rmtree(desk.folder)
    times = Counter(outcomes.values())
    print(times)
    assert not {seed for seed, each in outcomes.items() if each in ("misread", "offered pooled")}
    # To refuse everything would not do.
    assert times["read"] > 0.45 * len(outcomes)
    assert times["refused"] < 0.2 * len(outcomes)


def test_generated_files_are_read_right_or_refused(desk):
    check(desk, range(60))


@pytest.mark.slow
def test_many_generated_files(desk):
    check(desk, range(int(os.environ.get("SWARMSTUDY_TEST_EXAMPLES", 300))))
