"""Recognise the column headings and row labels of imported tables, in their usual spellings.

A heading's role is what its column holds: for example, "Optimizer" has the role "algorithm" and
"fbest" the role "values". A result is a run's objective value or its error (its distance from the
optimum). A measure is any other quantity, such as a run time.
"""

import re
from functools import lru_cache

from swarmstudy.importing.sample import Holds
from swarmstudy.text.labels import normalise_label

# For each role, its headings as `normalised` returns them, separated by spaces.
_HEADINGS_BY_ROLE = {
    "algorithm": "algorithm algorithms alg algo optimizer optimiser method methods solver model",
    "problem": "problem problems function functions func fun fn fid benchmark testfunction "
    "objectivefunction objf",
    "instance": "instance iid",  # names the problem, unless another column does
    "dimensions": "dimensions dimension dim dims d ndim nvar",
    "run": "run runs trial seed execution rep repeat repetition replicate",
    "metric": "metric indicator measure",
    "errors": "error errors err errorvalue errorval regret",
    "values": "fitness fit fbest fmin fval fx objective objectivevalue obj cost functionvalue "
    "bestvalue",
    "results": "value result score metricvalue indicatorvalue best f y",  # values or errors
    "evaluations": "evaluations evals fes nfe nfes nfev fevals functionevaluations",
    "iterations": "iterations iteration iter generations generation epoch",
    "seconds": "seconds",
    "violation": "violation violations constraintviolation constraintviolations",
    "feasible": "feasible isfeasible",
}
_ROLE_BY_HEADING = {
    word: role for role, words in _HEADINGS_BY_ROLE.items() for word in words.split()
}
RESULT_ROLES = ("errors", "values", "results")

_STATISTICS = {  # each statistic's headings, in the same format
    "mean": "mean means average avg ave aver moyenne media promedio mittelwert 均值 平均值",
    "sd": "sd std stdev stddev stdv stdeviation stddeviation standarddeviation standarddev 标准差",
    "median": "median med",
    "best": "best",
    "worst": "worst",
    "min": "min minimum",
    "max": "max maximum",
}
STATISTIC_BY_HEADING = {word: name for name, words in _STATISTICS.items() for word in words.split()}
MAX_STATISTICS = 7  # the most statistics that a table is expected to give for one set of runs
_OTHER_SUMMARIES = ("var", "variance", "rank", "sum", "total", "count")

# Words for measures. Those in the first list mean a measure even beside an algorithm's name, as in
# "GWO time". Those in the second may be part of a name, as in "Gear ratio" or "SR-GWO".
_MEASURES = (
    "time times runtime seconds evaluations evals fe fes nfe nfes nfev fevals iter iteration "
    "iterations generation generations epoch milestone rank ranks ranking averank pvalue pval"
)
_MEASURES_IF_ALONE = (
    "cpu sec step wilcoxon friedman ttest sr success successes rate ratio wins ties losses "
    "optimum optimal fopt ideal bias iqr se sem var variance population popsize diversity duration "
    "bks"
)
_RESULT_HINTS = ("gap", "loss", "acc", "accuracy", "mse", "rmse", "mae", "makespan")
_TOTALS = ("total", "final", "overall", "all", "score", "sum", "count")
# Words that do not help to tell a measure from an algorithm's or a problem's name.
_FILLERS = "of no number num per in s ms f p value values size test function used run error errors"
_RUN = re.compile(r"(run|trial|seed|rep|execution|experiment|r)(no)?[0-9]+")
_ITERATION = re.compile(r"(?:iter|iteration|it|gen|generation|epoch)([0-9]{1,9})")
_DEFAULT_HEADING = re.compile(r"(var|column|col|unnamed|v)[0-9]+")  # MATLAB, Excel, pandas, R
# One word of a heading, with any trailing digits. It also splits camelCase.
WORD = re.compile(r"(?:[A-Z]+(?![a-z])|[A-Z]?[a-z]+|[^\W\d_]+)[0-9]*|[0-9]+")


@lru_cache(maxsize=4096)
def normalised(heading: str) -> str:
    """Return the heading in lower case with only letters and digits: "Best_F (1)" → "bestf1"."""
    return re.sub(r"[\W_]+", "", normalise_label(heading))


def words_of(heading: str) -> list[str]:
    """Return the words in lower case without trailing digits: "bestRun2" has "best" and "run"."""
    return [normalise_label(word).rstrip("0123456789") for word in WORD.findall(heading)]


def role_of(heading: str) -> str | None:
    """Return the heading's role, or None if it has none.

    A heading with one of RESULT_ROLES may start with "best" or "final", as in "Final error". Any
    other may end with a word such as "name" or "id", as in "Function ID".
    """
    word = normalised(heading)
    if word in _ROLE_BY_HEADING:
        return _ROLE_BY_HEADING[word]
    if (role := _ROLE_BY_HEADING.get(re.sub(r"^(best|final)+", "", word))) in RESULT_ROLES:
        return role
    role = _ROLE_BY_HEADING.get(re.sub(r"(name|id|no|number|num|index)$", "", word))
    return None if role in RESULT_ROLES else role


def names_a_run(heading: str) -> bool:
    """Return whether the heading is that of one numbered run, such as "Run 3" or "seed12"."""
    return bool(_RUN.fullmatch(normalised(heading)))


def iteration_of(heading: str) -> int | None:
    """Return the number in a heading such as "Iter12", or None for any other heading."""
    found = _ITERATION.fullmatch(normalised(heading))
    return int(found[1]) if found else None


def is_default_heading(heading: str) -> bool:
    """Return whether the heading is empty or a default one, such as "Var1" or "Unnamed: 0"."""
    return not heading or bool(_DEFAULT_HEADING.fullmatch(normalised(heading)))


def names_an_index(heading: str) -> bool:
    """Return whether the heading is that of a column of row numbers, such as "", "No." or "id"."""
    return normalised(heading) in ("", "no", "id", "index", "unnamed0")


def names_a_summary(heading: str) -> bool:
    """Return whether the heading names a statistic of several runs, such as "Mean" or "Rank"."""
    return normalised(heading) in STATISTIC_BY_HEADING or normalised(heading) in _OTHER_SUMMARIES


@lru_cache(maxsize=4096)
def names_another_measure(heading: str) -> bool:
    """Return whether the heading names a quantity other than the result.

    "Time (s)", "mean rank", "GWO_time", "Time GWO" and "p" do, but "Time-varying PSO" does not.
    """
    words, measures = words_of(heading), _MEASURES.split()
    # p, h and n are a statistical test's p-value, decision and sample size.
    if heading in ("p", "h", "n") or normalised(heading) in ("pvalue", "pvalues", "ttest"):
        return True
    if not (key_words := _without_fillers(words)):
        return False
    # A name, such as "GWO" or "jDE", has a capital as its first or second letter.
    second_is_a_name = len(key_words) == 2 and re.search(r"[ _(][a-z]?[A-Z]", heading)
    return bool(
        {*key_words} <= {*measures, *_MEASURES_IF_ALONE.split()}
        or key_words[-1] in measures
        or (key_words[0] in measures and second_is_a_name)
    )


def is_always_a_measure(word: str) -> bool:
    """Return whether the word, such as "time", means a measure even beside an algorithm's name."""
    return normalised(word) in _MEASURES.split()


def names_a_total_or_measure(label: str) -> bool:
    """Return whether the label marks a row that is not one problem's results.

    Examples are "Average", "No. of best", "W/T/L", an empty label, and measures such as "Rank".
    """
    words = words_of(label)
    has_total = any(word in _TOTALS or word in STATISTIC_BY_HEADING for word in words)
    has_nothing_else = not (_without_fillers(words) or any(map(str.isdigit, label)))
    is_tally = normalised(label) in ("", "wtl")  # wins/ties/losses; "+/=/-" normalises to ""
    return (has_total and has_nothing_else) or is_tally or names_another_measure(label)


def _without_fillers(words: list[str]) -> list[str]:
    """Return the words without generic ones such as "of", "total" and "mean"."""
    ignored = {*_FILLERS.split(), *_TOTALS, *STATISTIC_BY_HEADING}
    return [word for word in words if word and word not in ignored]


def holds_of(heading: str) -> Holds | None:
    """Return the heading's role if it is "errors" or "values", and otherwise None."""
    kinds: dict[str | None, Holds] = {"errors": "errors", "values": "values"}
    return kinds.get(role_of(heading))


def hints_at_results(heading: str) -> bool:
    """Return whether any word of the heading suggests results, as in "Best score" or "GWO_gap"."""
    words = (word for word in words_of(heading) if len(word) > 1)  # not the "F" of "F1"
    return any(role_of(word) in RESULT_ROLES or word in _RESULT_HINTS for word in words)


def names_notes(heading: str) -> bool:
    """Return whether the heading is "Notes", "Remarks", "Comments" or their singular."""
    return normalised(heading).removesuffix("s") in ("note", "remark", "comment")


def hints_at_feasibility(heading: str) -> bool:
    """Return whether the heading may be about constraints, as "CV" or "max_violation" may."""
    return normalised(heading) in ("cv", "valid") or bool(
        re.search("feas|viol", normalised(heading))
    )


def names_a_winner(heading: str) -> bool:
    """Return whether a text column with this heading names each row's best or worst algorithm.

    Such a column does not say which algorithm the row's results belong to.
    """
    return not {"best", "winner", "worst"}.isdisjoint(words_of(heading))
