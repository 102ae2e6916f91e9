"""What the text around a table says of its numbers: titles, the corner cell, the file's name."""

import re

from swarmstudy.importing import headings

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
    has_results = has_mean_results or re.search(r"\bresults (and|with)\b", text)
    return bool(_OTHER_MEASURE.search(text)) and not has_results


def says_another_spread(caption: str) -> bool:
    return bool(_OTHER_SPREAD.search(_spaced(caption))) and "sd" not in statistics_in(caption)
