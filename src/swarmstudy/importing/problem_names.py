"""Parse problem names in imported files, such as "f05_10D", and recognise well-known names.

A name is "familiar" if it is that of a well-known problem or algorithm. Any other name could be
either, so the code that reads a table relies first on its layout. "Size" means the number of
dimensions.
"""

import re
from functools import cache
from typing import NamedTuple

from swarmstudy import functions
from swarmstudy.importing.headings import normalised
from swarmstudy.importing.sample import Sample
from swarmstudy.text.labels import normalise_label

# A name followed by its size, as in "F5_10D" or "Sphere (D=30)".
_NAME_WITH_SIZE = re.compile(
    r"(.+?)[\s_(-]+(?:([1-9][0-9]{0,5})[\s-]?d|d[\s=]?([1-9][0-9]{0,5}))\)?", re.I
)
# A numbered function of a suite, as in "5", "f05", "CEC2017-F5" or "F5: Rastrigin".
_SUITE_MEMBER = re.compile(
    r"(?:(?P<suite>cec[\s_-]?(?:[0-9]{4}|[12][0-9])|bbob|classic)[\s_.:-]+)?"
    r"(?P<prefix>function|func|fun|f|g)?[\s_]?(?P<number>[0-9]{1,6})"
    r"(?:\s*:.*|\s+\([^\W\d].*|\s+(?P<words>[^\W\d].*))?"
)

# "CEC01" to "CEC10", as papers name the functions of CEC 2019. Higher numbers could be years.
_CEC_WITHOUT_YEAR = re.compile(r"cec[\s_-]?(0?[1-9]|10)(?:\s*:.*|\s+\([^\W\d].*)?")
# A word and a number that can only name a problem, as in "F5", "Problem 3" or "ZDT1".
_NUMBERED_PROBLEM = re.compile(
    r"(cec[\s_-]?[0-9]{2,4}[\s_.:-]*|bbob[\s_.:-]*)?"
    r"(function|func|fun|problem|cec|tf|f|g|zdt|dtlz|wfg)[\s_#-]?[0-9]+(?![0-9a-z]).*"
)
# Words that mark a problem's name. The last is a final "function", as in "Easom function".
_PROBLEM_WORDS = re.compile(
    r"sphere|rastrigin|ackley|griewank|rosenbrock|schwefel|levy(?!.?flight)|zakharov|ellip|cigar"
    r"|discus|weierstrass|katsuura|happy.?cat|hgbat|scha?ffer|lunacek|shekel|hartman|branin"
    r"|penali[sz]ed|quartic|michalewicz|kowalik|camel|goldstein|foxhole|step\b|shifted|rotated"
    r"|expanded|hybrid (func|[0-9])|composit|(?<!objective )(?<!fitness )(?<=. )function$"
)
_ACRONYMS = (
    "abc aco acor alo ao aoa ba bbo bfo bo boa clpso cma cmaes coa code cs csa cso da dbo de "
    "ebowithcmar eda eo es fa fda foa fpa ga gbo goa gsa gto gwo hba hc hgs hho hs ica jade jaya "
    "jde jso lshade lsrtde mfo mpa mvo neldermead ngo nsga nsgaii moead pso random randomsearch "
    "rime rs rsa sa sade sca shade sma sos ssa tlbo ts tsa woa"
)
_ALGORITHMS = frozenset(_ACRONYMS.split())
# As column headings, these usually mean the run's number and the count of function evaluations.
# In capitals, they may also be the Runge-Kutta optimiser and fast evolution strategies.
OPTIMISERS_NAMED_LIKE_MEASURES = ("RUN", "FES")
# These benchmark functions share a name with a variant of an algorithm, as in "DE exponential".
_AMBIGUOUS_FUNCTION_NAMES = frozenset({"bird", "brown", "exponential", "periodic"})
_MIN_SUFFIX_LENGTH = 3  # "IGWO" is a variant of GWO, but ending in "DE" is too weak a sign


class ProblemName(NamedTuple):
    """The parts of a problem's name. Those that the name lacks are None."""

    stem: str  # the name as written, without the size
    dimensions: int | None
    suite: str | None
    number: int | None  # the function's number in its suite

    @property
    def key(self) -> str:
        """Return a key that is equal for spellings of one function, such as "F5" and "05"."""
        return (
            normalise_label(self.stem)
            if self.number is None
            else f"{self.suite or ''} {self.number}"
        )

    @property
    def without_size(self) -> str:
        """Return the name to show, without the size. A bare number such as "5" becomes "F5"."""
        return f"F{int(self.stem)}" if self.stem.isdecimal() and self.number else self.stem

    def __str__(self) -> str:
        size = f" in {self.dimensions}-D" if self.dimensions else ""
        return self.without_size + size


def problem_name(sample: Sample) -> ProblemName:
    """Return the parsed name of the problem that these imported runs belong to."""
    return parse_problem_name(sample.problem, sample.dimensions)


def parse_problem_name(stem: str, size: int | None = None) -> ProblemName:
    """Parse a problem's name: "f05_10D" has the stem "f05", 10 dimensions and the number 5.

    The argument `stem` is the whole name, and `size` is the number of dimensions if that is known
    from elsewhere. A different size at the end of the name stays part of the result's stem.
    """
    if size_match := _NAME_WITH_SIZE.fullmatch(stem):
        size_in_name = int(size_match[2] or size_match[3])
        if size in (None, size_in_name):
            stem, size = size_match[1], size_in_name
    if (member := _SUITE_MEMBER.fullmatch(normalise_label(stem))) and not _number_is_a_quantity(
        member
    ):
        suite = member["suite"] and re.sub(r"[\s_-]", "", member["suite"])
        suite = suite and re.sub(r"^cec(?=..$)", "cec20", suite)  # CEC19 is CEC 2019
        return ProblemName(stem, size, suite, int(member["number"]))
    if member := _CEC_WITHOUT_YEAR.fullmatch(normalise_label(stem)):
        return ProblemName(stem, size, "cec", int(member[1]))
    return ProblemName(stem, size, None, None)


def _number_is_a_quantity(member: re.Match[str]) -> bool:
    """Return whether the number counts something, as in "10 bar truss" but not "5 Rastrigin".

    `member` is a match of `_SUITE_MEMBER`.
    """
    words = member["words"]
    return bool(words and not (member["suite"] or member["prefix"] or is_familiar_problem(words)))


def is_familiar_problem(name: str) -> bool:
    """Return whether the name is a numbered problem, a well-known one or a built-in function."""
    text = normalise_label(name)
    return bool(
        _NUMBERED_PROBLEM.fullmatch(text)
        or _PROBLEM_WORDS.search(text)
        or normalised(text) in _built_in_function_names()
    )


def is_numbered_problem(name: str) -> bool:
    """Return whether the name is like "F5" or "f5: Rastrigin"."""
    return bool(_NUMBERED_PROBLEM.fullmatch(normalise_label(name)))


def is_familiar_algorithm(name: str) -> bool:
    """Return whether the name is a well-known algorithm or a variant of one.

    Examples are "DE/rand/1", "L-SHADE" and "OriginalPSO".
    """
    if is_familiar_problem(name):
        return False
    words = {normalised(name), *re.findall(r"[a-z]+", normalise_label(name))}
    # If the name has capitals, an inner lower-case word is no acronym: "de" in "Tasa de acierto".
    if name != name.lower():
        words -= set(re.findall(r"(?<= )[a-z]+(?= )", name))
    # An acronym at the end of a longer word counts only if its last three letters are capitals.
    suffixes = tuple(acronym for acronym in _ALGORITHMS if len(acronym) >= _MIN_SUFFIX_LENGTH)
    return bool(words & _ALGORITHMS) or any(
        word.endswith(suffixes) and word[-3:].upper() in name for word in words
    )


@cache
def _built_in_function_names() -> frozenset[str]:
    """Return the normalised names of the built-in functions, except ambiguous ones."""
    return frozenset(map(normalised, functions.names())) - _AMBIGUOUS_FUNCTION_NAMES
