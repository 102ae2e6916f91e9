"""Phrases that the tables, figures and HTML page share, so that they use the same wording.

A problem's size is its number of dimensions. An imported summary is an algorithm for which only
statistics such as a mean are known, and not the individual runs. A trial is one run.
"""

from collections.abc import Iterable, Iterator

from swarmstudy import functions
from swarmstudy.analysis.duplicates import is_duplicate
from swarmstudy.analysis.findings import Findings
from swarmstudy.analysis.tables.comparisons import compared_pairs
from swarmstudy.report.numbers import format_number, p_phrase
from swarmstudy.study.model import (
    Average,
    Differences,
    Study,
    Test,
    parameter_grids,
    reported_sizes,
)
from swarmstudy.study.problem import StudyProblem, suite_title
from swarmstudy.study.runs import library_versions
from swarmstudy.text.wording import MAX_NAMES, format_count, join_names

TESTS = {"t": "Student's t-test", "welch": "Welch's t-test", "mann_whitney": "Mann-Whitney U test"}
CORRECTIONS = {
    "holm": "Holm's correction",
    "bonferroni": "Bonferroni's correction",
    "none": "no correction",
}
PARTIAL_PREFIX = "(Partial) "  # starts every caption if some trials are unfinished
FINISHED_ONLY = "Failed trials are left out."


def measure_name(problems: Iterable[StudyProblem]) -> str:
    """Return what is reported for these problems: "error", "value", or a phrase for both."""
    optimum_known = {problem.optimum_known for problem in problems}
    if len(optimum_known) == 2:
        return "error, or value where the optimum is unknown"
    return "error" if True in optimum_known else "value"


def axis_label(problem: StudyProblem) -> str:
    """Return the label of an axis that shows results on this problem."""
    if problem.optimum_known:
        return "Error"
    return "Value (higher is better)" if problem.settings.maximize else "Value"


def describe_test(study: Study) -> str:
    """Return a phrase that names the test on each problem, its p-value correction and its α.

    The phrase also names any test that replaces the main one for summaries or failed trials.
    """
    comparison = study.comparison
    test = TESTS[main_test(study)]
    if main_test(study) != "welch" and has_summaries(study):
        test += f", or {TESTS['welch']} against a summary"
    if main_test(study) != "mann_whitney" and study.on_failure == "worst":
        test += f", or {TESTS['mann_whitney']} where a trial failed"
    return f"{test}, {CORRECTIONS[comparison.correction]}, α = {comparison.alpha:g}"


def friedman_sentence(findings: Findings) -> str:
    """Return a sentence with the result of Friedman's test, or "" if the test was not run."""
    if findings.tables["friedman"].empty:
        return ""
    n, k, chi2, _, f, p = findings.tables["friedman"].iloc[0]  # n problems, k algorithms
    return (
        f"Friedman's test: χ² = {format_number(chi2)}; Iman-Davenport "
        f"F({k - 1:.0f}, {(k - 1) * (n - 1):.0f}) = {format_number(f)}, {p_phrase(p)}."
    )


def describe_problems(study: Study) -> str:
    """Return a phrase for the study's problems, such as "12 functions of CEC 2022 in 10-D"."""
    suites: dict[str | None, list[StudyProblem]] = {}
    for problem in study.problems:
        suites.setdefault(suite_title(problem), []).append(problem)
    parts = []
    for suite, problems in sorted(suites.items(), key=lambda item: item[0] is None):  # suites first
        sizes = sorted({problem.settings.dimensions for problem in problems})
        dimensions_text = (
            join_names(f"{n}-D" for n in sizes)
            if len(sizes) < 5
            else f"{sizes[0]}-D to {sizes[-1]}-D"
        )
        if all(p.settings.function in functions.SUITES["engineering"] for p in problems):
            parts.append(format_count(len(problems), "design problem"))
            continue
        if suite:
            problems_text = (
                f"{format_count(len({p.settings.function for p in problems}), 'function')} of "
                f"{suite}"
            )
        elif len(problems) == 1:
            problems_text = study.names.problems_without_size.get(
                problems[0].label, problems[0].label
            )
        else:
            problems_text = format_count(
                len(problems), "other problem" if len(suites) > 1 else "problem"
            )
        # The size is 0 if imported files do not give it.
        parts.append(f"{problems_text} in {dimensions_text}" if sizes[0] else problems_text)
    return "; ".join(parts)


def budget_unit(study: Study) -> str:
    """Return the unit of the budgets that the study file lists."""
    return "evaluations per dimension" if study.budget_is_per_dimension else "evaluations"


def budget_text(*studies: Study) -> str:
    """Return the budgets, such as "500 and 5,000 evaluations", given a study for each budget."""
    return f"{join_names(f'{study.budget:,}' for study in studies)} {budget_unit(studies[0])}"


def separate_runs_note(study: Study) -> str:
    """Return a sentence saying that each budget has its own runs, apart from imported results."""
    exception = ", but imported results are the same at all" if study.imported_algorithms else ""
    return f"Each budget has its own runs{exception}."


def share_text(share: float) -> str:
    """Return a fraction of the budget as a percentage, such as "10%"."""
    return f"{100 * share:.12g}%"


def stage_text(study: Study) -> str:
    """Return when the runs are compared: "with 5,000 evaluations" or "after 10% of the budget".

    Return "" if the runs are compared at their end and the study file has no list of budgets.
    """
    if study.share:
        full_budget = budget_text(study) if study.budget else "the budget"
        return f"after {share_text(study.share)} of {full_budget}"
    return f"with {budget_text(study)}" if study.budget else ""


def stage_suffix(study: Study) -> str:
    """Return `stage_text` after a comma, to end a caption, or "" if it is empty."""
    return f", {text}" if (text := stage_text(study)) else ""


def annotated_problem_name(study: Study, problem: StudyProblem) -> str:
    """Return the problem's name, with a note on how to read its results where one is needed.

    A problem with an unknown optimum has values instead of errors. The note says so if the problem
    is maximised, or if other problems have errors.
    """
    name = study.names.problem(problem.label)
    if problem.optimum_known:
        return name
    if problem.settings.maximize:
        return f"{name} (value; higher is better)"
    return f"{name} (value)" if any(other.optimum_known for other in study.problems) else name


def pooled_sizes_warning(study: Study) -> str:
    """Return a warning for tests across problems if a function has several sizes, else ""."""
    if not reported_sizes(study):
        return ""
    return "Sizes are pooled here, so a function counts once for each of its sizes."


def duplicate_tuning_notes(study: Study) -> Iterator[str]:
    """Yield a sentence for each tuned algorithm whose parameters equal the untuned ones."""
    name = study.names.algorithm
    for label, tuned in study.tunings.items():
        if is_duplicate(study, label):
            original = name(tuned.original)
            yield (
                f"Tuning kept {original}'s own setting, so {name(label)} and {original} count once."
            )


def describe_differences(study: Study, average: Average, kind: Differences) -> str:
    """Return a phrase for the per-problem differences that a signed-rank test uses.

    The kinds "plain" and "relative" compare two algorithms' average results, a and b. The kind
    "chance" uses A₁₂, the probability that a run of one algorithm beats a run of the other.
    """
    if kind == "chance":
        summary_note = f" (with a summary, on {describe_differences(study, average, 'relative')})"
        return f"each problem's win chance, A₁₂ − 0.5{summary_note if has_summaries(study) else ''}"
    if kind == "plain":
        return f"the differences a − b of the {average} results"
    return f"the relative differences (a − b) / (|a| + |b|) of the {average} results"


def grid_names_note(study: Study) -> str:
    """Return a sentence that explains names such as "DE (0.5, 0.9)", or "" if there are none.

    The variants of a parameter grid may be named by their values alone, so the sentence lists the
    parameters in the same order.
    """
    patterns = []
    for variants in parameter_grids(study).values():
        name = study.names.algorithm(variants[0].label)
        if len(variants[0].grid_point) > 1 and name.endswith(")") and "=" not in name:
            parameters = ", ".join(parameter for parameter, _ in variants[0].grid_point)
            patterns.append(f"{name.rpartition(' (')[0]} ({parameters})")
    return f"Variants are named {join_names(patterns)}." if patterns else ""


def audited_problems_note(study: Study, findings: Findings, max_names: int) -> str:
    """Return a sentence on which problems the centre-bias audit used and skipped, and why.

    The audit runs problems again with the optimum moved away from the centre of the bounds. A list
    of more than `max_names` problems is shortened.
    """
    used, skipped = [], dict[str, list[str]]()
    for label, rows in findings.tables["bias_problems"].groupby("problem", sort=False):
        name = study.names.problem(str(label))
        # There is a row for each algorithm, in which "skipped" is the reason, or "" if it was run.
        used += [name] if (rows["skipped"] == "").any() else []
        for reason, affected in rows[rows["skipped"] != ""].groupby("skipped"):
            algorithms = join_names(map(study.names.algorithm, affected["algorithm"]), MAX_NAMES)
            explanation = (
                str(reason) if len(affected) == len(rows) else f"{reason}, for {algorithms}"
            )
            skipped.setdefault(explanation, []).append(name)
    left_out = "; ".join(
        f"{join_names(names, max_names)} ({explanation})" for explanation, names in skipped.items()
    )
    used_text = join_names(used, max_names) or "no problem"
    return f"The audit used {used_text}, and skipped {left_out or 'none'}."


def has_summaries(study: Study) -> bool:
    """Return whether any algorithm is an imported summary."""
    return study.algorithms_with_runs != study.algorithms


def has_tests_of_runs(study: Study) -> bool:
    """Return whether some compared pair of algorithms includes no imported summary."""
    with_runs = {algorithm.label for algorithm in study.algorithms_with_runs}
    return any(with_runs.issuperset(pair) for pair in compared_pairs(study))


def main_test(study: Study) -> Test:
    """Return the test that the study chose, or Welch's if every comparison involves a summary."""
    only_with_summaries = has_summaries(study) and not has_tests_of_runs(study)
    return "welch" if only_with_summaries else study.comparison.test


def versions_used(findings: Findings) -> dict[str, str]:
    """Return each library's version in the trials, such as "2.1", or "2.1/2.2" if they differ."""
    return {name: "/".join(versions) for name, versions in library_versions(findings.runs).items()}


def fallback_tests(study: Study, findings: Findings) -> set[str]:
    """Return the tests that were used instead of the main test on some problem."""
    return set(findings.tables["comparisons"]["test"]) - {main_test(study)}
