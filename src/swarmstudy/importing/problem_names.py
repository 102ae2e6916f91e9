"""What a problem's name in a file says, such as "f05_10D", and whether a name is familiar.

An unfamiliar name may be a problem's or an algorithm's, so a table's layout counts first.
"""

import re
from functools import cache
from typing import NamedTuple

from swarmstudy import functions
from swarmstudy.importing.headings import bare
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
_NUMBERED = re.compile(
    r"(cec[\s_-]?[0-9]{2,4}[\s_.:-]*|bbob[\s_.:-]*)?"
    r"(function|func|fun|problem|cec|tf|f|g|zdt|dtlz|wfg)[\s_#-]?[0-9]+(?![0-9a-z]).*"
)
_IN_PROBLEMS = re.compile(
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
# In capitals, these are the Runge-Kutta optimiser and fast evolution strategies, if real numbers
# stand under them.
OPTIMISERS_NAMED_LIKE_MEASURES = ("RUN", "FES")
# These functions share their names with variants of algorithms, such as exponential crossover.
_ALSO_OF_ALGORITHMS = frozenset({"bird", "brown", "exponential", "periodic"})
_LONG_ENOUGH_FOR_AN_ENDING = 3  # so that IGWO is an algorithm, and "mode" is none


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


def is_familiar_problem(name: str) -> bool:
    text = folded(name)
    return bool(_NUMBERED.fullmatch(text) or _IN_PROBLEMS.search(text) or bare(text) in _built_in())


def is_numbered_problem(name: str) -> bool:
    """Such as "F5" or "f5: Rastrigin"."""
    return bool(_NUMBERED.fullmatch(folded(name)))


def is_familiar_algorithm(name: str) -> bool:
    """Also a variant, such as "DE/rand/1", "L-SHADE" or "OriginalPSO"."""
    if is_familiar_problem(name):
        return False
    words = {bare(name), *re.findall(r"[a-z]+", folded(name))}
    if name != name.lower():  # the "de" in "Tasa de acierto" is only a word
        words -= set(re.findall(r"(?<= )[a-z]+(?= )", name))
    endings = tuple(each for each in _ALGORITHMS if len(each) >= _LONG_ENOUGH_FOR_AN_ENDING)
    return bool(words & _ALGORITHMS) or any(
        word.endswith(endings) and word[-3:].upper() in name for word in words
    )


@cache
def _built_in() -> frozenset[str]:
    return frozenset(map(bare, functions.names())) - _ALSO_OF_ALGORITHMS
