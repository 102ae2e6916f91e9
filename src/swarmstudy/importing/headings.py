"""What the headings of tables mean, in the spellings that people and libraries use."""

import re

from swarmstudy.text.labels import folded

_WORDS = {
    "algorithm": "algorithm alg algo optimizer optimiser method solver model",
    "problem": "problem function func fun fn fid benchmark testfunction objectivefunction",
    "instance": "instance iid",  # names the problem, unless another column does
    "dimensions": "dimensions dimension dim dims d ndim nvar",
    "run": "run runs trial seed execution rep repeat repetition replicate",
    "metric": "metric indicator measure",
    "errors": "error errors err errorvalue regret",
    "values": "fitness fit fbest fmin fval fx objective objectivevalue obj cost functionvalue "
    "bestvalue",
    "results": "value result score metricvalue best f y",  # values or errors
    "evaluations": "evaluations evals fes nfe nfes nfev fevals functionevaluations",
    "iterations": "iterations iteration iter generations generation epoch",
    "seconds": "seconds",
    "violation": "violation constraintviolation",
    "feasible": "feasible",
}
_ROLES = {word: role for role, words in _WORDS.items() for word in words.split()}
RESULT_ROLES = ("errors", "values", "results")

_RUN = re.compile(r"(run|trial|seed|rep|execution|r)(no)?[0-9]+")
_NAMELESS = re.compile(r"(var|column|col|unnamed|v)[0-9]+")  # of MATLAB, Excel, pandas and R
_SUMMARY = re.compile(
    r"mean|average|avg|ave|median|best|worst|min|max|minimum|maximum|sd|std|stdev|stddev"
    r"|standarddeviation|var|variance|rank|sum|total|count"
)


def bare(heading: str) -> str:
    return re.sub(r"[\W_]+", "", folded(heading))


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


def names_nothing(heading: str) -> bool:
    return not heading or bool(_NAMELESS.fullmatch(bare(heading)))


def names_a_summary(heading: str) -> bool:
    return bool(_SUMMARY.fullmatch(bare(heading)))


def names_notes(heading: str) -> bool:
    return bare(heading).removesuffix("s") in ("note", "remark", "comment")
