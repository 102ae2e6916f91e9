"""The methods paragraph."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain

from swarmstudy.analysis.findings import Findings
from swarmstudy.analysis.independence import seed_faults
from swarmstudy.analysis.statistics.bootstrap import RESAMPLES
from swarmstudy.analysis.tables.ranking import verdict_basis
from swarmstudy.report.methods.problems import stop_rules
from swarmstudy.report.phrases import (
    CORRECTIONS,
    TESTS,
    budget_text,
    differences,
    has_summaries,
    has_tests_of_runs,
    main_test,
    measure,
    other_tests,
    own_runs_note,
    scope,
    share_text,
    versions_used,
)
from swarmstudy.report.tables.tuning import tuning_methods
from swarmstudy.study.model import Study, sizes_of
from swarmstudy.text.wording import FEW_NAMES, count, count_range, listed
from swarmstudy.trial.checks import Cell

_ADAPTATIONS = {
    "scaled_variables": (
        "For {}, whose code takes one number for each bound, every variable was scaled linearly "
        "to the range from 0 to 1; results are in the problem's own units."
    ),
    "seeding_ignored": "For {}, our seeds took the place of the code's own.",
    "numpy_1_names": "For {}, names that NumPy 1 had and later releases lack were supplied.",
}
_PARTIAL = (
    "These results are partial: on each problem we used only the seeds that every algorithm had "
    "finished."
)


def paragraph(study: Study, findings: Findings) -> str:
    parts = (part(study, findings) for part in (_design, _origins, _adaptations))
    design = *chain(*parts), *tuning_methods(study)
    partial = [_PARTIAL] if study.partial else []
    return " ".join([*partial, *design, *_statistics(study, findings), _software(findings)])


def _design(study: Study, findings: Findings) -> Iterator[str]:
    if study.algorithms_to_run:
        yield from _trials(study, findings)
    if study.algorithms_from_elsewhere:
        yield from imported_design(study, findings)
    if any(problem.stop.error is not None for problem in study.problems):
        yield "A run that reached the error target counts as a success, with an error of 0."
    if smaller := study.each_budget[:-1]:
        yield f"We repeated the study with {budget_text(*smaller)}. {own_runs_note(study)}"
    if shares := listed(map(share_text, study.comparison.at)):
        yield f"We also compared the best results of the same runs after {shares} of the budget."
    yield from _failed_trials(study, findings)
    yield from _constraints(study)


def _failed_trials(study: Study, findings: Findings) -> Iterator[str]:
    limits = [problem.timeout for problem in study.problems if problem.timeout]
    if limits and study.algorithms_to_run:
        seconds = " to ".join(dict.fromkeys(f"{end(limits):,g}" for end in (min, max)))
        some = " on some problems" if len(limits) < len(study.problems) else ""
        yield f"Each run{some} had a limit of {seconds} s of wall time."
    cells = [
        findings.runs[a.label, p.label] for a in study.algorithms_to_run for p in study.problems
    ]
    if failed := sum(len(cell.failed_trials) for cell in cells):
        total = sum(cell.seed.size for cell in cells)
        causes = "an error, a crash or that limit" if limits else "an error or a crash"
        yield (
            f"Of these {total:,} runs, {failed:,} failed through {causes}. We ranked a failed run "
            "below every other run and charged it the whole budget; statistics of value, error and "
            "cost cover the finished runs. Where either of two algorithms had a failed run on a "
            "problem, the one that won more pairs of runs ranked better there."
        )


def _trials(study: Study, findings: Findings) -> Iterator[str]:
    labels = [algorithm.label for algorithm in study.algorithms_to_run]
    names = listed(map(study.names.algorithm, labels))
    counts = (findings.runs[label, p.label].seed.size for label in labels for p in study.problems)
    faults = seed_faults(study, findings.runs, findings.checks)
    run = "run" if faults.dependent or faults.unrepeatable else "independent run"
    yield (
        f"We ran {names} on {scope(study)}, with "
        f"{count_range(counts, run)} of each algorithm on each problem."
    )
    if faults.dependent:
        yield f"The runs of {_whose(study, faults.dependent)} are not independent of each other."
    if faults.unrepeatable:
        whose = _whose(study, faults.unrepeatable)
        yield f"The runs of {whose} cannot be repeated from their seeds."
    rules = _grouped((stop_rules(p.stop), study.names.problem(p.label)) for p in study.problems)
    by_size = {(p.settings.dimensions, stop_rules(p.stop)) for p in study.problems}
    sizes = {size for size, _ in by_size}
    has_each_size_its_own_rule = len(sizes) == len(by_size) == len(rules)
    if len(rules) == 1:
        yield f"A run stopped {next(iter(rules))}."
    elif has_each_size_its_own_rule:
        yield f"A run stopped {'; '.join(f'{rule} in {n}-D' for n, rule in sorted(by_size))}."
    else:
        each = (f"{rule} on {listed(problems, FEW_NAMES)}" for rule, problems in rules.items())
        yield f"A run stopped {'; '.join(each)}."


def _whose(study: Study, cells: Iterable[Cell]) -> str:
    """Such as "DE and PSO", or "DE on F1" if it does not hold on every problem."""
    problems = _grouped((study.names.algorithm(a), study.names.problem(p)) for a, p in cells)
    return listed(
        name if len(where) == len(study.problems) else f"{name} on {listed(where, FEW_NAMES)}"
        for name, where in problems.items()
    )


def _constraints(study: Study) -> Iterator[str]:
    settings = [problem.settings for problem in study.problems]
    if any(each.discrete_coordinates for each in settings):
        yield "Discrete variables were rounded to the nearest allowed value before each evaluation."
    if any(each.constrained for each in settings):
        tolerances = sorted({each.tolerance for each in settings if each.has_equalities})
        within = ""
        if tolerances:
            within = f", with equalities met within {listed(f'{t:g}' for t in tolerances)}"
        yield (
            "Points and runs were ordered by the feasibility rules: feasible before infeasible, "
            "feasible ones by value, and infeasible ones by their summed violation"
            f"{within}. One evaluation is the objective with its constraints. "
            "Statistics of value and error cover the feasible runs."
        )


def _origins(study: Study, findings: Findings) -> Iterator[str]:
    versions = versions_used(findings)
    sources, restarted = [], []
    for algorithm in study.algorithms_to_run:
        kind = study.kind_on(algorithm, study.problems[0])
        name = study.names.algorithm(algorithm.label)
        if origin := kind.origin(versions):
            sources.append(f"{name} is {origin}")
        if kind.restarts:
            restarted.append(name)
    if sources:
        yield f"{'; '.join(sources)}."
    if restarted:
        yield f"Any run of {listed(restarted)} that ended with budget left was restarted."


def _adaptations(study: Study, findings: Findings) -> Iterator[str]:
    for adaptation, sentence in _ADAPTATIONS.items():
        problems_by_name = defaultdict(list)
        for algorithm in study.algorithms_to_run:
            name = study.names.algorithm(algorithm.label)
            for problem in study.problems:
                if adaptation in findings.runs[algorithm.label, problem.label].adaptations:
                    problems_by_name[name].append(study.names.problem(problem.label))
        if parts := [
            name if len(problems) == len(study.problems) else f"{name} on {listed(problems)}"
            for name, problems in problems_by_name.items()
        ]:
            yield sentence.format(listed(parts))


def _statistics(study: Study, findings: Findings) -> Iterator[str]:
    how = study.comparison
    if len(findings.tables["comparisons"]):
        who = (
            f"{study.names.algorithm(how.reference)} with each other algorithm"
            if how.reference
            else "all pairs of algorithms"
        )
        test, has_runs = main_test(study), has_tests_of_runs(study)
        article = "the " if test == "mann_whitney" else ""
        effect = ", and Vargha and Delaney's A₁₂ as the effect size" if has_runs else ""
        yield (
            f"On each problem we compared {who} by the final {measure(study.problems)}, using "
            f"{article}{TESTS[test]} (two-sided, α = {how.alpha:g}) with "
            f"{CORRECTIONS[how.correction]} over the problems of each pair{effect}."
        )
        tests = other_tests(study, findings)
        if "mann_whitney" in tests:
            had = "failed or had" if findings.has_failed_trials else "had"
            yield f"Where a run {had} no finite, feasible value, we used the Mann-Whitney U test."
        if "welch" in tests:
            yield "Where only a summary of the runs was known, we used Welch's t-test."
        if has_summaries(study):
            yield "A summary gives no effect size."
    if len(findings.tables["friedman"]):
        yield (
            f"Across problems we ranked the algorithms by their {how.rank_by} results, and used "
            "Friedman's test with Iman and Davenport's correction, and Wilcoxon signed-rank tests "
            f"on {differences(study, how.rank_by, how.differences)}, with Holm's correction over "
            "all pairs. Problems on which two algorithms tie were left out of their test."
        )
        if how.reference is not None:
            yield (
                f"{study.names.algorithm(how.reference)} was also tested against each rival on "
                f"{differences(study, *verdict_basis(study))}, with Holm's correction over "
                "those tests alone."
            )
    if sizes_of(study) and len(study.algorithms) > 1:
        yield "Each size was analysed, and its p-values corrected, on its own."
    has_chances = findings.tables["effects"]["chance"].notna().any()
    if has_chances:
        yield (
            "A pair's win chance is the mean of A₁₂ over the problems, with Wilson's 95% interval "
            "for DeLong's variance, and the p-value of van Elteren's two-sided test."
        )
    if findings.tables["effects"]["error_ratio"].notna().any():
        yield "Its ratio of errors is the geometric mean of the ratios of the median errors."
    if findings.has_intervals:
        which = "Other intervals" if has_chances else "Intervals"
        yield f"{which} are 95% percentile bootstrap intervals from {RESAMPLES:,} resamples."


def _software(findings: Findings) -> str:
    libraries = versions_used(findings)
    releases = Counter(release for runs in findings.runs.values() for release in runs.releases)
    ours = [f"swarmstudy {libraries.pop('swarmstudy')}"] if "swarmstudy" in libraries else []
    if len(releases) > 1:
        ours = [f"swarmstudy {name} ({count(n, 'trial')})" for name, n in sorted(releases.items())]
    trials = [*ours, *(f"{name} {version}" for name, version in libraries.items())]
    statistics = [f"{name} {version}" for name, version in findings.versions.items()]
    if not trials:
        return f"The results were analysed with {listed(statistics)}."
    return f"The trials were run with {listed(trials)}, and analysed with {listed(statistics)}."


def _grouped(pairs: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    groups: dict[str, list[str]] = {}
    for key, member in pairs:
        groups.setdefault(key, []).append(member)
    return groups


def imported_design(study: Study, findings: Findings) -> Iterator[str]:
    groups: dict[tuple[str, str], list[str]] = {}
    notes: dict[str, list[str]] = {}
    for algorithm in study.algorithms_from_elsewhere:
        cells = [findings.runs[algorithm.label, problem.label] for problem in study.problems]
        counts = [cell.count for cell in cells if cell.count]
        budgets = [int(cell.budget) for cell in cells if cell.budget]
        runs, budget = "an unknown number of runs", "an unknown budget"
        if len(counts) == len(cells):
            runs = count_range(counts, "run")
        if len(budgets) == len(cells):
            budget = f"a budget of {count_range(budgets, 'evaluation')}"
        name = study.names.algorithm(algorithm.label).removesuffix(f" ({algorithm.mark})")
        groups.setdefault((runs, budget), []).append(name)
        notes.setdefault(algorithm.methods_note, []).append(name)
    where = "" if study.algorithms_to_run else f" on {scope(study)}"
    for (runs, budget), names in groups.items():
        yield (
            f"The results of {listed(names)}{where} were made elsewhere and imported: {runs} on "
            f"each problem, with {budget}."
        )
        where = ""
    yield from (note.format(names=listed(names)) for note, names in notes.items() if note)
    if len(study.algorithms) > 1:
        yield (
            "Before each test and ranking of a pair with imported results, both sides were rounded "
            "to the digits of the coarser."
        )
    if any(cell.trace != "whole" for cell in findings.runs.values()):
        yield "Imported results are left out of the measures of speed that they cannot support."
