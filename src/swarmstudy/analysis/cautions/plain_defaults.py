"""A rival on its plain defaults, which is too easy to beat."""

from collections.abc import Iterator

from swarmstudy.analysis.cautions import Caution, Evidence
from swarmstudy.text.wording import FEW_NAMES, listed


def find(evidence: Evidence) -> Iterator[Caution]:
    study = evidence.study
    if bare := [study.names.algorithm(a.label) for a in study.algorithms_to_run if a.bare]:
        yield Caution(
            f"{listed(bare, FEW_NAMES)} ran on plain defaults. "
            "For the field's usual settings, add `preset: standard`.",
            "The plain defaults make a weak rival, and a win over one shows little.",
        )
