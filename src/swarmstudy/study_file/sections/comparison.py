"""The key `comparison`."""

from typing import Any

from swarmstudy.study.model import Comparison
from swarmstudy.study_file import schema
from swarmstudy.study_file.validation import parse
from swarmstudy.text.faults import Faults
from swarmstudy.text.labels import find_label


def read_comparison(data: Any, algorithms: list[str], faults: Faults) -> Comparison:
    given = parse(schema.ComparisonSection, data, ("comparison",), faults)
    reference = None
    if given.reference is not None:
        reference = find_label(given.reference, algorithms)
        means_all_pairs = given.reference.lower() in ("null", "~", "none")
        if reference is None and algorithms and not means_all_pairs:
            faults.unknown(("comparison", "reference"), "algorithm", given.reference, algorithms)
    return Comparison(
        reference, given.test, given.correction, given.alpha, given.rank_by, given.differences
    )
