"""Phrases that tables, figures and the page share, so that they say the same."""

from collections.abc import Iterable, Iterator

from swarmstudy import functions
from swarmstudy.analysis.clones import is_clone
from swarmstudy.analysis.findings import Findings
from swarmstudy.analysis.tables.comparisons import pairs_of
from swarmstudy.report.numbers import number, p_phrase
from swarmstudy.study.model import Average, Differences, Study, Test, grids_of, sizes_of
from swarmstudy.study.problem import StudyProblem, suite_of
from swarmstudy.study.runs import versions_met
from swarmstudy.text.wording import FEW_NAMES, count, listed

TESTS = {"t": "Student's t-test", "welch": "Welch's t-test", "mann_whitney": "Mann-Whitney U test"}
CORRECTIONS = {
    "holm": "Holm's correction",
    "bonferroni": "Bonferroni's correction",
    "none": "no correction",
}
PARTIAL = "(Partial) "  # goes before every caption of a partial report
FINISHED_ONLY = "Failed trials are left out."


def measure(problems: Iterable[StudyProblem]) -> str:
    known = {problem.optimum_known for problem in problems}
    if len(known) == 2:
        return "error, or value where the optimum is unknown"
    return "error" if True in known else "value"


def axis_label(problem: StudyProblem) -> str:
    if problem.optimum_known:
        return "Error"
    return "Value (higher is better)" if problem.settings.maximize else "Value"


def test_used(study: Study) -> str:
    how = study.comparison
    test = TESTS[main_test(study)]
    if main_test(study) != "welch" and has_summaries(study):
        test += f", or {TESTS['welch']} against a summary"
    if main_test(study) != "mann_whitney" and study.on_failure == "worst":
        test += f", or {TESTS['mann_whitney']} where a trial failed"
    return f"{test}, {CORRECTIONS[how.correction]}, α = {how.alpha:g}"


def friedman_result(findings: Findings) -> str:
    """A sentence, or nothing if there was no test."""
    if findings.tables["friedman"].empty:
        return ""
    n, k, chi2, _, f, p = findings.tables["friedman"].iloc[0]
    return (
        f"Friedman's test: χ² = {number(chi2)}; Iman-Davenport "
        f"F({k - 1:.0f}, {(k - 1) * (n - 1):.0f}) = {number(f)}, {p_phrase(p)}."
    )


def scope(study: Study) -> str:
    """Such as "12 functions of CEC 2022 in 10-D and 20-D"."""
    suites: dict[str | None, list[StudyProblem]] = {}
    for problem in study.problems:
        suites.setdefault(suite_of(problem), []).append(problem)
    parts = []
    for suite, problems in sorted(suites.items(), key=lambda item: item[0] is None):
        sizes = sorted({problem.settings.dimensions for problem in problems})
        where = (
            listed(f"{n}-D" for n in sizes) if len(sizes) < 5 else f"{sizes[0]}-D to {sizes[-1]}-D"
        )
        if all(p.settings.function in functions.SUITES["engineering"] for p in problems):
            parts.append(count(len(problems), "design problem"))
            continue
        if suite:
            what = f"{count(len({p.settings.function for p in problems}), 'function')} of {suite}"
        elif len(problems) == 1:
            what = study.names.within_size.get(problems[0].label, problems[0].label)
        else:
            what = count(len(problems), "other problem" if len(suites) > 1 else "problem")
        parts.append(f"{what} in {where}" if sizes[0] else what)  # imported files may give no size
    return "; ".join(parts)


def budget_unit(study: Study) -> str:
    """Return what the study's listed budgets count."""
    return "evaluations per dimension" if study.budget_is_per_dimension else "evaluations"


def budget_text(*studies: Study) -> str:
    """Return the listed budgets of these studies, such as "500 and 5,000 evaluations"."""
    return f"{listed(f'{study.budget:,}' for study in studies)} {budget_unit(studies[0])}"


def own_runs_note(study: Study) -> str:
    """Return a sentence on which runs differ from one listed budget to the next."""
    but = ", but imported results are the same at all" if study.algorithms_from_elsewhere else ""
    return f"Each budget has its own runs{but}."


def share_text(share: float) -> str:
    """Return a share of the budget, such as "10%"."""
    return f"{100 * share:.12g}%"


def stage_text(study: Study) -> str:
    """Return such as "with 5,000 evaluations" or "after 10% of the budget", or "" for neither."""
    if study.share:
        whole = budget_text(study) if study.budget else "the budget"
        return f"after {share_text(study.share)} of {whole}"
    return f"with {budget_text(study)}" if study.budget else ""


def stage_suffix(study: Study) -> str:
    """Return `stage_text` as the end of a caption."""
    return f", {text}" if (text := stage_text(study)) else ""


def name_with_direction(study: Study, problem: StudyProblem) -> str:
    """Return the problem's name, marked if it has values among errors, or if higher is better."""
    name = study.names.problem(problem.label)
    if problem.optimum_known:
        return name
    if problem.settings.maximize:
        return f"{name} (value; higher is better)"
    return f"{name} (value)" if any(each.optimum_known for each in study.problems) else name


def pooling(study: Study) -> str:
    """A warning for a test across problems, if they are not independent."""
    if not sizes_of(study):
        return ""
    return "Sizes are pooled here, so a function counts once for each of its sizes."


def counted_once(study: Study) -> Iterator[str]:
    """A sentence for each tuning that added a clone."""
    name = study.names.algorithm
    for label, tuned in study.tunings.items():
        if is_clone(study, label):
            own = name(tuned.original)
            yield f"Tuning kept {own}'s own setting, so {name(label)} and {own} count once."


def differences(study: Study, average: Average, kind: Differences) -> str:
    """Return what a signed-rank test with these differences is made on."""
    if kind == "chance":
        otherwise = f" (with a summary, on {differences(study, average, 'relative')})"
        return f"each problem's win chance, A₁₂ − 0.5{otherwise if has_summaries(study) else ''}"
    if kind == "plain":
        return f"the differences a − b of the {average} results"
    return f"the relative differences (a − b) / (|a| + |b|) of the {average} results"


def grid_key(study: Study) -> str:
    """Explains the short names of grids' points, which give values without their parameters."""
    keys = []
    for points in grids_of(study).values():
        name = study.names.algorithm(points[0].label)
        if len(points[0].grid) > 1 and name.endswith(")") and "=" not in name:
            parameters = ", ".join(parameter for parameter, _ in points[0].grid)
            keys.append(f"{name.rpartition(' (')[0]} ({parameters})")
    return f"Variants are named {listed(keys)}." if keys else ""


def audited_problems(study: Study, findings: Findings, most: int) -> str:
    """Names the problems that the centre-bias audit used, and those that it skipped and why."""
    used, skipped = [], dict[str, list[str]]()
    for label, rows in findings.tables["bias_problems"].groupby("problem", sort=False):
        name = study.names.problem(str(label))
        used += [name] if (rows["skipped"] == "").any() else []
        for reason, affected in rows[rows["skipped"] != ""].groupby("skipped"):
            whom = listed(map(study.names.algorithm, affected["algorithm"]), FEW_NAMES)
            why = str(reason) if len(affected) == len(rows) else f"{reason}, for {whom}"
            skipped.setdefault(why, []).append(name)
    left_out = "; ".join(f"{listed(names, most)} ({why})" for why, names in skipped.items())
    return f"The audit used {listed(used, most) or 'no problem'}, and skipped {left_out or 'none'}."


def has_summaries(study: Study) -> bool:
    return study.algorithms_with_runs != study.algorithms


def has_tests_of_runs(study: Study) -> bool:
    """Whether some test has runs on both sides. Only such a test has an effect size."""
    with_runs = {algorithm.label for algorithm in study.algorithms_with_runs}
    return any(with_runs.issuperset(pair) for pair in pairs_of(study))


def main_test(study: Study) -> Test:
    """The study's own test, unless every comparison is with a summary."""
    only_with_summaries = has_summaries(study) and not has_tests_of_runs(study)
    return "welch" if only_with_summaries else study.comparison.test


def versions_used(findings: Findings) -> dict[str, str]:
    """By library, such as "2.1", or "2.1/2.2" if the trials differ."""
    return {name: "/".join(met) for name, met in versions_met(findings.runs).items()}


def other_tests(study: Study, findings: Findings) -> set[str]:
    """Those that stood in for the main test on some problem."""
    return set(findings.tables["comparisons"]["test"]) - {main_test(study)}
