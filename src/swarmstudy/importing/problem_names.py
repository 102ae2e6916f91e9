"""What a problem's name in a file says: "F5", "f05_10D", "CEC2017-F5" or "F5: Rastrigin"."""

import re
from typing import NamedTuple

from swarmstudy.importing.familiar_names import is_familiar_problem
from swarmstudy.importing.sample import Sample
from swarmstudy.text.labels import folded

_SIZE = re.compile(r"(.+?)[\s_(-]+(?:([1-9][0-9]{0,5})[\s-]?d|d[\s=]?([1-9][0-9]{0,5}))\)?", re.I)
_MEMBER = re.compile(
    r"(?:(?P<suite>cec[\s_-]?(?:[0-9]{4}|[12][0-9])|bbob|classic)[\s_.:-]+)?"
    r"(?P<prefix>function|func|fun|f|g)?[\s_]?(?P<number>[0-9]{1,6})"
    r"(?:\s*:.*|\s+\([^\W\d].*|\s+(?P<words>[^\W\d].*))?"
)

# How papers on CEC 2019 name its functions. Higher numbers could be years.
_OF_SOME_CEC = re.compile(r"cec[\s_-]?(0?[1-9]|10)(?:\s*:.*|\s+\([^\W\d].*)?")


class ProblemName(NamedTuple):
    stem: str  # as written, but for the size
    dimensions: int | None
    suite: str | None
    number: int | None  # within a suite

    @property
    def key(self) -> str:
        """The same for two spellings of one function."""
        return folded(self.stem) if self.number is None else f"{self.suite or ''} {self.number}"

    @property
    def without_size(self) -> str:
        """As it is shown: a bare 5 is F5."""
        return f"F{int(self.stem)}" if self.stem.isdecimal() and self.number else self.stem

    def __str__(self) -> str:
        size = f" in {self.dimensions}-D" if self.dimensions else ""
        return self.without_size + size


def problem_name(sample: Sample) -> ProblemName:
    return name_in(sample.problem, sample.dimensions)


def name_in(stem: str, size: int | None = None) -> ProblemName:
    if sized := _SIZE.fullmatch(stem):
        stated = int(sized[2] or sized[3])
        if size in (None, stated):
            stem, size = sized[1], stated
    if (member := _MEMBER.fullmatch(folded(stem))) and not _counts_something(member):
        suite = member["suite"] and re.sub(r"[\s_-]", "", member["suite"])
        suite = suite and re.sub(r"^cec(?=..$)", "cec20", suite)  # CEC19 is CEC 2019
        return ProblemName(stem, size, suite, int(member["number"]))
    if member := _OF_SOME_CEC.fullmatch(folded(stem)):
        return ProblemName(stem, size, "cec", int(member[1]))
    return ProblemName(stem, size, None, None)


def _counts_something(member: re.Match[str]) -> bool:
    """The number in "10 bar truss" is not a function's, as that in "5 Rastrigin" is."""
    words = member["words"]
    return bool(words and not (member["suite"] or member["prefix"] or is_familiar_problem(words)))
