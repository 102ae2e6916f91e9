"""Known results, written in many layouts, are read right or refused."""

import math
import re
from collections import Counter

import pytest
import yaml
from support.result_files import write_example
from support.results import imported

from swarmstudy.text.faults import StudyError


def reading_of(desk, entry):
    """Return the runs or the figures, by algorithm and problem."""
    return {
        (label, problem): sample.summary.figures if sample.summary else sample.results.tolist()
        for label, contestant in imported(desk.study({"Entry": entry})).items()
        for problem, sample in contestant.samples.items()
    }


def is_right(reading, truth):
    def numbers(found):
        return found if isinstance(found, dict) else dict(enumerate(found))

    return reading.keys() == truth.keys() and all(
        type(reading[key]) is type(expected)
        and numbers(reading[key]).keys() == numbers(expected).keys()
        # A workbook keeps 16 digits.
        and all(
            math.isclose(numbers(reading[key])[at], x, rel_tol=1e-14)
            for at, x in numbers(expected).items()
        )
        for key, expected in truth.items()
    )


def outcome(desk, seed):
    """Return what became of one example. Every entry that a refusal offers must be readable."""
    example = write_example(seed, desk.folder)
    try:
        reading = reading_of(desk, example.entry)
    except StudyError as error:
        offers = [
            yaml.safe_load(line)["Entry"] for line in re.findall(r"(?m)^ +Entry: .*", str(error))
        ]
    else:
        return "read" if is_right(reading, example.truth) else "misread"
    readings = [reading_of(desk, entry) for entry in offers]
    if example.has_two_budgets:
        count = len(next(iter(example.truth.values())))
        sizes = {len(runs) for each in readings for runs in each.values()}
        if 2 * count in sizes and any(
            each.keys() == example.truth.keys() and {*map(len, each.values())} == {2 * count}
            for each in readings
        ):
            return "offered pooled"
    return "offered" if any(is_right(each, example.truth) for each in readings) else "refused"


def check(desk, seeds):
    outcomes, root = {}, desk.folder
    for seed in seeds:
        desk.folder = root / str(seed)
        desk.folder.mkdir()
        outcomes[seed] = outcome(desk, seed)
    wrong = {seed: each for seed, each in outcomes.items() if each in ("misread", "offered pooled")}
    assert not wrong
    # Refusing everything would not do.
    times = Counter(outcomes.values())
    assert times["read"] > 0.5 * len(outcomes), times
    assert times["refused"] < 0.25 * len(outcomes), times


def test_generated_files_are_read_right_or_refused(desk):
    check(desk, range(100))


@pytest.mark.slow
@pytest.mark.parametrize("first", range(0, 5000, 1250))
def test_five_thousand_generated_files(desk, first):
    check(desk, range(first, first + 1250))
