"""What the headings of tables mean, in the spellings that people and libraries use."""

import re
from functools import lru_cache

from swarmstudy.importing.sample import Holds
from swarmstudy.text.labels import folded

_WORDS = {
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
_ROLES = {word: role for role, words in _WORDS.items() for word in words.split()}
RESULT_ROLES = ("errors", "values", "results")

_STATISTICS = {
    "mean": "mean means average avg ave aver moyenne media promedio mittelwert 均值 平均值",
    "sd": "sd std stdev stddev stdv stdeviation stddeviation standarddeviation standarddev 标准差",
    "median": "median med",
    "best": "best",
    "worst": "worst",
    "min": "min minimum",
    "max": "max maximum",
}
STATISTIC_OF = {word: name for name, words in _STATISTICS.items() for word in words.split()}
MOST_STATISTICS = 7  # that a table prints of one set of runs
_OTHER_SUMMARIES = ("var", "variance", "rank", "sum", "total", "count")

# What tables report beside the results. The first kind is a measure even after a name, as in
# "GWO time". The second may be part of a name, as in "Gear ratio" or "SR-GWO".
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
_FILLERS = "of no number num per in s ms f p value values size test function used run error errors"
_RUN = re.compile(r"(run|trial|seed|rep|execution|experiment|r)(no)?[0-9]+")
_ITERATION = re.compile(r"(?:iter|iteration|it|gen|generation|epoch)([0-9]{1,9})")
_NAMELESS = re.compile(r"(var|column|col|unnamed|v)[0-9]+")  # of MATLAB, Excel, pandas and R
WORD = re.compile(r"(?:[A-Z]+(?![a-z])|[A-Z]?[a-z]+|[^\W\d_]+)[0-9]*|[0-9]+")  # also in camelCase


@lru_cache(maxsize=4096)
def bare(heading: str) -> str:
    return re.sub(r"[\W_]+", "", folded(heading))


def words_of(heading: str) -> list[str]:
    """In lower case, and without the digits at a word's end."""
    return [folded(word).rstrip("0123456789") for word in WORD.findall(heading)]


def role_of(heading: str) -> str | None:
    word = bare(heading)
    if word in _ROLES:
        return _ROLES[word]
    if (role := _ROLES.get(re.sub(r"^(best|final)+", "", word))) in RESULT_ROLES:
        return role
    role = _ROLES.get(re.sub(r"(name|id|no|number|num|index)$", "", word))
    return None if role in RESULT_ROLES else role


def names_a_run(heading: str) -> bool:
    return bool(_RUN.fullmatch(bare(heading)))


def iteration_of(heading: str) -> int | None:
    """The number in such as "Iter12"."""
    found = _ITERATION.fullmatch(bare(heading))
    return int(found[1]) if found else None


def names_nothing(heading: str) -> bool:
    return not heading or bool(_NAMELESS.fullmatch(bare(heading)))


def names_an_index(heading: str) -> bool:
    return bare(heading) in ("", "no", "id", "index", "unnamed0")


def names_a_summary(heading: str) -> bool:
    return bare(heading) in STATISTIC_OF or bare(heading) in _OTHER_SUMMARIES


@lru_cache(maxsize=4096)
def names_another_measure(heading: str) -> bool:
    """Such as "Time (s)", "mean rank", "GWO_time" or "p", but not "Time-varying PSO"."""
    words, measures = words_of(heading), _MEASURES.split()
    if heading in ("p", "h", "n") or bare(heading) in ("pvalue", "pvalues", "ttest"):
        return True
    if not (telling := _without_fillers(words)):
        return False
    is_before_a_name = len(telling) == 2 and re.search(r"[ _(][a-z]?[A-Z]", heading)
    return bool(
        {*telling} <= {*measures, *_MEASURES_IF_ALONE.split()}
        or telling[-1] in measures
        or (telling[0] in measures and is_before_a_name)
    )


def is_always_a_measure(word: str) -> bool:
    """Return whether the word is one such as "time", which is part of no algorithm's name."""
    return bare(word) in _MEASURES.split()


def names_a_total(label: str) -> bool:
    """Whether a row with this label is about all problems, such as "Average" or "No. of best"."""
    words = words_of(label)
    has_total = any(word in _TOTALS or word in STATISTIC_OF for word in words)
    is_only_that = not (_without_fillers(words) or any(map(str.isdigit, label)))
    is_tally = bare(label) in ("", "wtl")  # "+/=/-" has no letters
    return (has_total and is_only_that) or is_tally or names_another_measure(label)


def _without_fillers(words: list[str]) -> list[str]:
    ignored = {*_FILLERS.split(), *_TOTALS, *STATISTIC_OF}
    return [word for word in words if word and word not in ignored]


def holds_of(heading: str) -> Holds | None:
    kinds: dict[str | None, Holds] = {"errors": "errors", "values": "values"}
    return kinds.get(role_of(heading))


def hints_at_results(heading: str) -> bool:
    words = (word for word in words_of(heading) if len(word) > 1)
    return any(role_of(word) in RESULT_ROLES or word in _RESULT_HINTS for word in words)


def names_notes(heading: str) -> bool:
    return bare(heading).removesuffix("s") in ("note", "remark", "comment")


def hints_at_feasibility(heading: str) -> bool:
    return bare(heading) in ("cv", "valid") or bool(re.search("feas|viol", bare(heading)))


def names_a_winner(heading: str) -> bool:
    """Of a column of text, which then says nothing of whose results its row has."""
    return not {"best", "winner", "worst"}.isdisjoint(words_of(heading))
