"""Phrases that tables, figures and the page share, so that they say the same."""

from collections.abc import Iterable

from swarmstudy.analysis.bias import BIASED_ABOVE, ERROR_FLOOR
from swarmstudy.analysis.findings import Findings
from swarmstudy.report.numbers import number
from swarmstudy.study.model import Problem, Study

TESTS = {"t": "Student's t-test", "welch": "Welch's t-test", "mann_whitney": "Mann-Whitney U test"}
CORRECTIONS = {
    "holm": "Holm's correction",
    "bonferroni": "Bonferroni's correction",
    "none": "no correction",
}
BIAS_RULE = (
    "Centre bias: the mean error with the optimum moved by 10% of the box, divided by that with "
    f"the optimum at the centre. Errors are floored at {ERROR_FLOOR:g}, and the ratio is the "
    f"geometric mean over the problems. Above {BIASED_ABOVE:g}, an algorithm counts as biased."
)


def measure(problems: Iterable[Problem]) -> str:
    known = {problem.optimum_known for problem in problems}
    if len(known) == 2:
        return "error, or value where the optimum is unknown"
    return "error" if True in known else "value"


def axis_label(problem: Problem) -> str:
    if problem.optimum_known:
        return "Error"
    return "Value (higher is better)" if problem.settings.maximize else "Value"


def test_used(study: Study) -> str:
    how = study.comparison
    return f"{TESTS[how.test]}, {CORRECTIONS[how.correction]}, α = {how.alpha:g}"


def friedman_result(findings: Findings) -> str:
    """A sentence, or nothing if there was no test."""
    if findings.tables["friedman"].empty:
        return ""
    n, k, chi2, _, f, p = findings.tables["friedman"].iloc[0]
    chance = f"p = {number(p)}" if p else "p < 1e-300"
    return (
        f"Friedman's test: χ² = {number(chi2)}; Iman-Davenport "
        f"F({k - 1:.0f}, {(k - 1) * (n - 1):.0f}) = {number(f)}, {chance}."
    )
