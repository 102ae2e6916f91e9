"""Parse single cells and captions of a paper's table of summary statistics.

A cell holds numbers, as in "1.5 ± 0.2", or a label, such as "GWO_mean" or "D = 30". A *size* is a
number of dimensions. `Holds` says whether the results are "errors" (distances from the optimum) or
objective "values". "sd" is the standard deviation.
"""

import re
from functools import lru_cache
from typing import NamedTuple

from swarmstudy.importing import headings
from swarmstudy.importing.sample import Holds
from swarmstudy.system.errors import SwarmstudyError
from swarmstudy.tabular.numbers import is_blank, is_number

# Words for something other than results. They do not count after a number, as in "run 30 times",
# or in the names of the signed rank and rank sum tests.
_OTHER_MEASURE = re.compile(
    r"\b(?<![0-9] )(run ?times?|cpu|times?|seconds|p ?val\w*|(?<!signed )ranks?(?! sum)|rankings?"
    r"|success rates?|(fes|nfes?|evaluations|iterations) (used|needed|required)"
    r"|number of (function )?(evaluations|iterations))\b"
)
_RESULTS = re.compile(r"\b(errors?|fitness|objective|solutions?|costs?|function values?)\b")
# Words which show that the second number of a cell such as "1.5 (0.2)" is not an sd.
_OTHER_SPREAD = re.compile(
    r"\b(confidence|ci|standard errors?|se|sem|iqr|interquartile|var|variance"
    r"|(?<!signed )ranks?(?! sum))\b"
)


class NoSummariesError(SwarmstudyError):
    """Raised when a table does not hold summary statistics, so that other formats can be tried."""


class NumericCell(NamedTuple):
    """A cell with a number, or with two, as in "1.5 ± 0.2" and "1.5 (0.2)"."""

    number: str  # empty for "(0.2)"
    spread: str = ""  # the second number, if any
    in_brackets: bool = False  # whether the second number is in brackets


class ParsedLabel(NamedTuple):
    """The parts of a heading or row label. "GWO mean error" gives ("mean", "errors", "GWO")."""

    statistic: str | None  # such as "mean"
    holds: Holds | None
    name: str  # the rest of the text
    # The statistic of the second number in cells such as "1.5 ± 0.2", or None to ignore the number.
    second_statistic: str | None = "sd"


# Significance marks after a number (which may be Inf or NaN), and Markdown's marks for bold type.
_MARK = r"[-+−–=≈~∼†‡*§↑↓▲▼•]"
_MARKS = re.compile(rf"^[*_]+|(?<=[0-9)fFnN*])(\s*({_MARK}|_|\({_MARK}\)))+$|\*\*")
# Exponents such as "× 10^-3" and "E − 03".
_POWER = re.compile(
    r"\s*[×x*]\s*10\s*\^?\s*\{?([-+−–]?[0-9]+)\}?|(?<=[0-9])\s?[eE]\s?([-+−–])\s?(?=[0-9])"
)
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_PAIR = re.compile(r"(.+?)\s*(?:±|\+/-|\+-|\\pm)\s*(.+)")  # "a ± b"
_BRACKETS = re.compile(r"(.*?)\s*\(\s*±?\s*([^()]+?)\s*\)")  # "a (b)"
# Sizes such as "30-D" and "dim = 30".
_SIZE = re.compile(
    r"(?<![a-z0-9])(?:([1-9][0-9]{0,5})[ -]?(?:d|dims?|dimensions?|dimensional)"
    r"|(?:d|dims?|dimensions?) ?[=:]? ?0*([1-9][0-9]{0,5}))(?![a-z0-9])",
    re.IGNORECASE,
)
# Headings for the number of runs, in lower case and without punctuation.
_RUN_COUNT_HEADINGS = (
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
def parse_numeric_cell(cell: str) -> NumericCell | None:
    """Return the one or two numbers in a cell, as text, or None if it is not numeric.

    Significance marks are dropped and exponents normalised: "1.5×10⁻³ †" gives "1.5e-3".
    """
    text = _POWER.sub(
        lambda m: f"e{m[1] or m[2]}", _MARKS.sub("", _rewrite_superscripts(cell))
    ).strip()
    if is_number(text):
        return NumericCell(text)
    pair = _PAIR.fullmatch(text) or _BRACKETS.fullmatch(text)
    if pair and is_number(pair[1]) and is_blank(pair[2]):  # as in "1.5 ± NA"
        return NumericCell(pair[1])
    if (pair := _PAIR.fullmatch(text)) and is_number(pair[1]) and is_number(pair[2]):
        return NumericCell(pair[1], pair[2])
    if (pair := _BRACKETS.fullmatch(text)) and is_number(pair[2]) and is_number(pair[1] or "0"):
        return NumericCell(pair[1], pair[2], in_brackets=True)
    return None


def _rewrite_superscripts(cell: str) -> str:
    """Return the cell with superscripts after "10" rewritten: "10⁻³" becomes "10^-3".

    Other superscripts are footnotes, which must not become part of the number.
    """
    return re.sub("(?<=10)[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+", lambda m: "^" + m[0].translate(_SUPERSCRIPTS), cell)


def size_in(text: str) -> int | None:
    """Return the size in text such as "Results for D = 30", or None if it has none or several."""
    sizes = {int(match[1] or match[2]) for match in _SIZE.finditer(text)}
    return sizes.pop() if len(sizes) == 1 else None


def without_size(title: str) -> str:
    """Return the title without any size: "GWO (D = 30)" gives "GWO"."""
    return re.sub(r"\(\s*\)", "", _SIZE.sub("", title)).strip(" ,:-_")


def is_a_size(text: str) -> bool:
    """Return whether the whole text is a size, such as "30D" or "(dim = 30)"."""
    return bool(_SIZE.fullmatch(text.strip("() ")))


@lru_cache(maxsize=4096)
def parse_label(text: str) -> ParsedLabel:
    """Split a label such as "GWO_mean" into the parts of a `ParsedLabel`.

    A statistic is recognised only at either end of the text, so "DE/best/1" is just a name. A
    heading for the number of runs has the statistic "count". A label such as "Best (Mean)" gives a
    statistic for each of a cell's two numbers.
    """
    if headings.normalised(text) in _RUN_COUNT_HEADINGS:
        return ParsedLabel("count", None, "")
    if halves := _PAIR.fullmatch(text) or _BRACKETS.fullmatch(text):
        first, second = (
            _parse_statistic(headings.normalised(part), is_whole=True) for part in halves.groups()
        )
        if first and (second or mentions_another_spread(halves[2])):
            return ParsedLabel(*first, "", second[0] if second else None)
    if whole := _parse_statistic(headings.normalised(text), is_whole=True):
        return ParsedLabel(*whole, "")
    words = list(headings.WORD.finditer(text))
    # Splits into (statistic, name), with the statistic at the end, then the start; longest first.
    splits = [(text[word.start() :], text[: word.start()]) for word in words[1:]]
    splits += [(text[: word.end()], text[word.end() :]) for word in reversed(words[:-1])]
    matches = [
        (match, rest)
        for part, rest in splits
        if (match := _parse_statistic(headings.normalised(part)))
    ]
    if not matches:
        return ParsedLabel(None, None, text)
    # "mean" and "sd" take precedence, so in "mean_DE_best" the name is "DE_best".
    (statistic, holds), name = min(matches, key=lambda pair: pair[0][0] not in ("mean", "sd"))
    return ParsedLabel(statistic, holds, _without_punctuation(name))


def _without_punctuation(name: str) -> str:
    """Return the name without the separators and brackets left over from removing a statistic."""
    name = name.strip(" _.:,-/")
    if name.count("(") > name.count(")"):
        return name.rstrip("( ").strip(" _")
    is_enclosed = name.startswith("(") and name.endswith(")") and name.count("(") == 1
    return name[1:-1] if is_enclosed else name.removeprefix(") ")


def _parse_statistic(word: str, is_whole: bool = False) -> tuple[str, Holds | None] | None:
    """Return (statistic, "errors" or "values" or None) if the word names a statistic, else None.

    `word` is all or part of a label, in lower case without spaces or punctuation. It may also name
    the results, so "errorstd" gives ("sd", "errors"). `is_whole` says that none of it can belong to
    an algorithm's or problem's name, as when it is the entire label.
    """
    # "best" is tried last, so that "avgbestfitness" is a mean.
    for spelling, statistic in sorted(
        headings.STATISTIC_BY_HEADING.items(), key=lambda pair: pair[1] == "best"
    ):
        for rest in {word.removeprefix(spelling), word.removesuffix(spelling)} - {word}:
            rest = rest.removeprefix("of")
            if statistic == "mean" and word.startswith(spelling):  # "meanstd" is a mean too
                sd_words = [
                    w for w, meaning in headings.STATISTIC_BY_HEADING.items() if meaning == "sd"
                ]
                rest = min((rest.removesuffix(w) for w in sd_words), key=len)
            role = headings.role_of(rest)
            # "best", "f" and "y" can mean results, but in "DE_best_mean" "best" is part of a name.
            is_result = role in headings.RESULT_ROLES and (
                is_whole or rest not in ("best", "f", "y")
            )
            if not rest or is_result:
                return statistic, headings.holds_of(rest)
    return None


def _normalise_caption(text: str) -> str:
    """Return a caption as lower-case words, without a prefix such as "Table 3".

    "standard deviation" becomes "sd".
    """
    words = " ".join(headings.WORD.findall(text)).lower()
    return re.sub("standard deviations?", "sd", re.sub(r"^tab(le)? ?[0-9 ]+", "", words))


def statistics_in(caption: str) -> set[str]:
    """Return the statistics that a caption mentions, such as {"mean", "sd"}."""
    return {
        headings.STATISTIC_BY_HEADING[w]
        for w in _normalise_caption(caption).split()
        if w in headings.STATISTIC_BY_HEADING
    }


def is_about_another_measure(caption: str) -> bool:
    """Return whether a caption describes something other than results, such as times or ranks.

    Return False if it shows that the table has results too, as "Mean errors and ranks", "Results
    and times" and "Mean, SD and rank" do.
    """
    text = _normalise_caption(caption)
    has_mean_results = _RESULTS.search(text) and "mean" in statistics_in(caption)
    has_results = has_mean_results or re.search(
        r"\bresults (and|with)\b|\b(sd|std) (and )?rank", text
    )
    return bool(_OTHER_MEASURE.search(text)) and not has_results


def mentions_another_spread(caption: str) -> bool:
    """Return whether a caption mentions a variance, interval, rank or the like, but not "sd"."""
    return bool(_OTHER_SPREAD.search(_normalise_caption(caption))) and "sd" not in statistics_in(
        caption
    )
