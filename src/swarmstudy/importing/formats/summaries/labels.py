"""What the cells of a paper's table say: its figures, and labels such as "GWO_mean" or "D = 30"."""

import re
from functools import lru_cache
from typing import NamedTuple

from swarmstudy.importing import headings
from swarmstudy.importing.sample import Holds
from swarmstudy.system.errors import SwarmstudyError
from swarmstudy.tabular.numbers import is_blank, is_number

# "After 500 iterations" and "run 30 times" describe results, so no number may come first.
_OTHER_MEASURE = re.compile(
    r"\b(?<![0-9] )(run ?times?|cpu|times?|seconds|p ?val\w*|(?<!signed )ranks?(?! sum)|rankings?"
    r"|success rates?|(fes|nfes?|evaluations|iterations) (used|needed|required)"
    r"|number of (function )?(evaluations|iterations))\b"
)
_RESULTS = re.compile(r"\b(errors?|fitness|objective|solutions?|costs?|function values?)\b")
_OTHER_SPREAD = re.compile(
    r"\b(confidence|ci|standard errors?|se|sem|iqr|interquartile|var|variance"
    r"|(?<!signed )ranks?(?! sum))\b"
)


class NoSummariesError(SwarmstudyError):
    """The table is of another format."""


class FigureCell(NamedTuple):
    """A cell with a number, or with two, as in "1.5 ± 0.2" and "1.5 (0.2)"."""

    number: str  # empty in "(0.2)"
    spread: str = ""
    in_brackets: bool = False


class Label(NamedTuple):
    statistic: str | None  # such as "mean"
    holds: Holds | None
    name: str  # the rest
    second: str | None = "sd"  # the statistic after ± or in brackets; None if it is of no use


# What tests add to a figure, and what makes it bold in Markdown.
_MARK = r"[-+−–=≈~∼†‡*§↑↓▲▼•]"
_MARKS = re.compile(rf"^[*_]+|(?<=[0-9)fFnN*])(\s*({_MARK}|_|\({_MARK}\)))+$|\*\*")
_POWER = re.compile(
    r"\s*[×x*]\s*10\s*\^?\s*\{?([-+−–]?[0-9]+)\}?|(?<=[0-9])\s?[eE]\s?([-+−–])\s?(?=[0-9])"
)
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_PAIR = re.compile(r"(.+?)\s*(?:±|\+/-|\+-|\\pm)\s*(.+)")
_BRACKETS = re.compile(r"(.*?)\s*\(\s*±?\s*([^()]+?)\s*\)")
_SIZE = re.compile(
    r"(?<![a-z0-9])(?:([1-9][0-9]{0,5})[ -]?(?:d|dims?|dimensions?|dimensional)"
    r"|(?:d|dims?|dimensions?) ?[=:]? ?0*([1-9][0-9]{0,5}))(?![a-z0-9])",
    re.IGNORECASE,
)
_COUNTS = (
    "runs",
    "nruns",
    "numruns",
    "numberofruns",
    "runcount",
    "count",
    "trials",
    "ntrials",
)


@lru_cache(maxsize=4096)
def printed_in(cell: str) -> FigureCell | None:
    text = _POWER.sub(lambda m: f"e{m[1] or m[2]}", _MARKS.sub("", _raised_as_power(cell))).strip()
    if is_number(text):
        return FigureCell(text)
    pair = _PAIR.fullmatch(text) or _BRACKETS.fullmatch(text)
    if pair and is_number(pair[1]) and is_blank(pair[2]):  # as in "1.5 ± NA"
        return FigureCell(pair[1])
    if (pair := _PAIR.fullmatch(text)) and is_number(pair[1]) and is_number(pair[2]):
        return FigureCell(pair[1], pair[2])
    if (pair := _BRACKETS.fullmatch(text)) and is_number(pair[2]) and is_number(pair[1] or "0"):
        return FigureCell(pair[1], pair[2], in_brackets=True)
    return None


def _raised_as_power(cell: str) -> str:
    """Other raised digits are footnotes, which must not become part of the number."""
    return re.sub("(?<=10)[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+", lambda m: "^" + m[0].translate(_RAISED), cell)


def size_in(text: str) -> int | None:
    """The number of dimensions that a title such as "Results for D = 30" gives."""
    sizes = {int(found[1] or found[2]) for found in _SIZE.finditer(text)}
    return sizes.pop() if len(sizes) == 1 else None


def without_size(title: str) -> str:
    return re.sub(r"\(\s*\)", "", _SIZE.sub("", title)).strip(" ,:-_")


def is_a_size(text: str) -> bool:
    return bool(_SIZE.fullmatch(text.strip("() ")))


@lru_cache(maxsize=4096)
def label_in(text: str) -> Label:
    """A statistic is looked for only at either end, so "DE/best/1" is just a name."""
    if headings.bare(text) in _COUNTS:
        return Label("count", None, "")
    if two := _PAIR.fullmatch(text) or _BRACKETS.fullmatch(text):  # such as "Best (Mean)"
        first, second = (_statistic(headings.bare(part), is_whole=True) for part in two.groups())
        if first and (second or says_another_spread(two[2])):
            return Label(*first, "", second[0] if second else None)
    if whole := _statistic(headings.bare(text), is_whole=True):
        return Label(*whole, "")
    words = list(headings.WORD.finditer(text))
    # The longest ending first, and then the longest beginning.
    cuts = [(text[word.start() :], text[: word.start()]) for word in words[1:]]
    cuts += [(text[: word.end()], text[word.end() :]) for word in reversed(words[:-1])]
    found = [(each, rest) for part, rest in cuts if (each := _statistic(headings.bare(part)))]
    if not found:
        return Label(None, None, text)
    # In "mean_DE_best", the mean is the statistic.
    said, name = min(found, key=lambda pair: pair[0][0] not in ("mean", "sd"))
    return Label(*said, _without_punctuation(name))


def _without_punctuation(name: str) -> str:
    name = name.strip(" _.:,-/")
    if name.count("(") > name.count(")"):
        return name.rstrip("( ").strip(" _")
    is_enclosed = name.startswith("(") and name.endswith(")") and name.count("(") == 1
    return name[1:-1] if is_enclosed else name.removeprefix(") ")


def _statistic(word: str, is_whole: bool = False) -> tuple[str, Holds | None] | None:
    """Of a bare word such as "mean", "meanstd", "avgbestfitness" or "errorsd"."""
    for name, statistic in sorted(
        headings.STATISTIC_OF.items(), key=lambda pair: pair[1] == "best"
    ):
        for rest in {word.removeprefix(name), word.removesuffix(name)} - {word}:
            rest = rest.removeprefix("of")
            if statistic == "mean" and word.startswith(name):  # "mean ± sd" heads a pair
                spread = [each for each, of in headings.STATISTIC_OF.items() if of == "sd"]
                rest = min((rest.removesuffix(each) for each in spread), key=len)
            role = headings.role_of(rest)
            # In "DE_best_mean" and "F mean", what is left of the statistic belongs to the name.
            is_result = role in headings.RESULT_ROLES and (
                is_whole or rest not in ("best", "f", "y")
            )
            if not rest or is_result:
                return statistic, headings.holds_of(rest)
    return None


def _spaced(text: str) -> str:
    words = " ".join(headings.WORD.findall(text)).lower()
    return re.sub("standard deviations?", "sd", re.sub(r"^tab(le)? ?[0-9 ]+", "", words))


def statistics_in(caption: str) -> set[str]:
    return {
        headings.STATISTIC_OF[w] for w in _spaced(caption).split() if w in headings.STATISTIC_OF
    }


def is_about_another_measure(caption: str) -> bool:
    """Not if it only adds that to the results, as in "Mean errors and ranks"."""
    text = _spaced(caption)
    has_mean_results = _RESULTS.search(text) and "mean" in statistics_in(caption)
    has_results = has_mean_results or re.search(
        r"\bresults (and|with)\b|\b(sd|std) (and )?rank", text
    )
    return bool(_OTHER_MEASURE.search(text)) and not has_results


def says_another_spread(caption: str) -> bool:
    return bool(_OTHER_SPREAD.search(_spaced(caption))) and "sd" not in statistics_in(caption)
