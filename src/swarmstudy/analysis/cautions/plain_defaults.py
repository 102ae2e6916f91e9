"""Warn in the report when an algorithm ran on its plain defaults, which are too easy to beat."""

from collections.abc import Iterator

from swarmstudy.analysis.cautions import Caution, Evidence
from swarmstudy.text.wording import MAX_NAMES, join_names


def find(evidence: Evidence) -> Iterator[Caution]:
    """Yield a caution for algorithms that offer a preset of usual settings but ran without it.

    An algorithm for which the study file sets any parameter is exempt.
    """
    study = evidence.study
    if names := [
        study.names.algorithm(a.label) for a in study.algorithms_to_run if a.uses_plain_defaults
    ]:
        yield Caution(
            f"{join_names(names, MAX_NAMES)} ran on plain defaults. "
            "For the field's usual settings, add `preset: standard`.",
            "The plain defaults make a weak rival, and a win over one shows little.",
        )
