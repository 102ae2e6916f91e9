"""Warn in the report when an algorithm ran on defaults that make it too easy to beat."""

from collections.abc import Iterator

from swarmstudy.analysis.cautions import Caution, Evidence
from swarmstudy.text.wording import MAX_NAMES, join_names


def find(evidence: Evidence) -> Iterator[Caution]:
    """Yield one warning that names the algorithms that ran on their plain defaults, if any did.

    Such an algorithm offers a `preset` of the field's usual settings, but the study neither sets
    any of its parameters nor tunes it.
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
