"""The refusal of a table that fits no known format, and whose headings leave several readings."""

from collections.abc import Mapping, Sequence
from typing import Any

from swarmstudy.text.faults import StudyError

Addition = Mapping[str, Any]  # keys to add to the entry


class UnclearError(StudyError):
    """`advice/message.py` tries the `additions`, and shows the user those that work."""

    def __init__(self, reason: StudyError, *additions: Addition) -> None:
        super().__init__(str(reason))
        self.additions: list[Addition] = list(additions)  # the likeliest first
        self.first_rows: Sequence[str] = ()
