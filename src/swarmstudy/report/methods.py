"""Write the report's methods paragraph, ready for a paper, and describe the study's problems.

Most functions here yield the sentences on one topic, or nothing if it does not apply. A size is a
number of dimensions, and a summary is an imported result without individual runs.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain

from swarmstudy.analysis.findings import Findings
from swarmstudy.analysis.independence import seed_faults
from swarmstudy.analysis.statistics.bootstrap import RESAMPLES
from swarmstudy.analysis.tables.ranking import verdict_basis
from swarmstudy.report.phrases import (
    CORRECTIONS,
    TESTS,
    budget_text,
    describe_differences,
    describe_problems,
    fallback_tests,
    has_summaries,
    has_tests_of_runs,
    main_test,
    measure_name,
    separate_runs_note,
    share_text,
    versions_used,
)
from swarmstudy.report.tables.tuning import tuning_sentences
from swarmstudy.study.model import Study, reported_sizes
from swarmstudy.study.problem import StudyProblem
from swarmstudy.text.wording import MAX_NAMES, format_count, format_count_range, join_names
from swarmstudy.trial.checks import LabelPair
from swarmstudy.trial.settings import Stop, name_of

# A sentence for each way in which a user's code may have been adapted so that it could run.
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


def methods_paragraph(study: Study, findings: Findings) -> str:
    """Return the paragraph: the experimental design, the statistics and the software versions.

    It opens with a warning if the results are partial.
    """
    sentence_groups = (
        topic(study, findings)
        for topic in (_design_sentences, _implementation_sentences, _adaptation_sentences)
    )
    design = *chain(*sentence_groups), *tuning_sentences(study)
    partial = [_PARTIAL] if study.partial_notes else []
    return " ".join(
        [*partial, *design, *_statistics_sentences(study, findings), _software_sentence(findings)]
    )


def _design_sentences(study: Study, findings: Findings) -> Iterator[str]:
    """Yield sentences on what was run or imported, targets, budgets, failures and constraints."""
    if study.algorithms_to_run:
        yield from _run_sentences(study, findings)
    if study.imported_algorithms:
        yield from imported_results_sentences(study, findings)
    if any(problem.stop.error is not None for problem in study.problems):
        yield "A run that reached the error target counts as a success, with an error of 0."
    if smaller_budgets := study.budget_studies[:-1]:  # the last, and largest, is the main study's
        yield (
            f"We repeated the study with {budget_text(*smaller_budgets)}. "
            f"{separate_runs_note(study)}"
        )
    if shares := join_names(map(share_text, study.comparison.at)):
        yield f"We also compared the best results of the same runs after {shares} of the budget."
    yield from _failure_sentences(study, findings)
    yield from _constraint_sentences(study)


def _failure_sentences(study: Study, findings: Findings) -> Iterator[str]:
    """Yield sentences on the time limit, and on how many runs failed and how they were ranked."""
    limits = [problem.timeout for problem in study.problems if problem.timeout]
    if limits and study.algorithms_to_run:
        seconds = " to ".join(dict.fromkeys(f"{extreme(limits):,g}" for extreme in (min, max)))
        qualifier = " on some problems" if len(limits) < len(study.problems) else ""
        yield f"Each run{qualifier} had a limit of {seconds} s of wall time."
    run_sets = [
        findings.runs[a.label, p.label] for a in study.algorithms_to_run for p in study.problems
    ]
    if failed := sum(len(runs.failed_trials) for runs in run_sets):
        total = sum(runs.seed.size for runs in run_sets)
        causes = "an error, a crash or that limit" if limits else "an error or a crash"
        yield (
            f"Of these {total:,} runs, {failed:,} failed through {causes}. We ranked a failed run "
            "below every other run and charged it the whole budget; statistics of value, error and "
            "cost cover the finished runs. Where either of two algorithms had a failed run on a "
            "problem, the one that won more pairs of runs ranked better there."
        )


def _run_sentences(study: Study, findings: Findings) -> Iterator[str]:
    """Yield sentences on what was run, any dependent or unrepeatable runs, and the stop rules."""
    labels = [algorithm.label for algorithm in study.algorithms_to_run]
    names = join_names(map(study.names.algorithm, labels))
    counts = (findings.runs[label, p.label].seed.size for label in labels for p in study.problems)
    faults = seed_faults(study, findings.runs, findings.checks)
    noun = "run" if faults.dependent or faults.unrepeatable else "independent run"
    yield (
        f"We ran {names} on {describe_problems(study)}, with "
        f"{format_count_range(counts, noun)} of each algorithm on each problem."
    )
    if faults.dependent:
        names_text = _name_algorithms(study, faults.dependent)
        yield f"The runs of {names_text} are not independent of each other."
    if faults.unrepeatable:
        names_text = _name_algorithms(study, faults.unrepeatable)
        yield f"The runs of {names_text} cannot be repeated from their seeds."
    problems_by_rule = _group_by_key(
        (describe_stop_rules(p.stop), study.names.problem(p.label)) for p in study.problems
    )
    size_rule_pairs = {(p.settings.dimensions, describe_stop_rules(p.stop)) for p in study.problems}
    sizes = {size for size, _ in size_rule_pairs}
    each_size_has_own_rule = len(sizes) == len(size_rule_pairs) == len(problems_by_rule)
    # State one rule for all problems if possible, else one for each size, else list the problems.
    if len(problems_by_rule) == 1:
        yield f"A run stopped {next(iter(problems_by_rule))}."
    elif each_size_has_own_rule:
        clauses = (f"{rule} in {size}-D" for size, rule in sorted(size_rule_pairs))
        yield f"A run stopped {'; '.join(clauses)}."
    else:
        clauses = (
            f"{rule} on {join_names(problems, MAX_NAMES)}"
            for rule, problems in problems_by_rule.items()
        )
        yield f"A run stopped {'; '.join(clauses)}."


def _name_algorithms(study: Study, pairs: Iterable[LabelPair]) -> str:
    """Return the names of the algorithms in these (algorithm, problem) pairs, as in "DE and PSO".

    Unless an algorithm is paired with every problem, its problems are named too, as in "DE on F1".
    """
    problems_by_algorithm = _group_by_key(
        (study.names.algorithm(a), study.names.problem(p)) for a, p in pairs
    )
    return join_names(
        name
        if len(problem_names) == len(study.problems)
        else f"{name} on {join_names(problem_names, MAX_NAMES)}"
        for name, problem_names in problems_by_algorithm.items()
    )


def _constraint_sentences(study: Study) -> Iterator[str]:
    """Yield sentences on how discrete variables and constraints were handled."""
    settings = [problem.settings for problem in study.problems]
    if any(problem_settings.discrete_coordinates for problem_settings in settings):
        yield "Discrete variables were rounded to the nearest allowed value before each evaluation."
    if any(problem_settings.constrained for problem_settings in settings):
        tolerances = sorted(
            {
                problem_settings.tolerance
                for problem_settings in settings
                if problem_settings.has_equalities
            }
        )
        within = ""
        if tolerances:
            within = f", with equalities met within {join_names(f'{t:g}' for t in tolerances)}"
        yield (
            "Points and runs were ordered by the feasibility rules: feasible before infeasible, "
            "feasible ones by value, and infeasible ones by their summed violation"
            f"{within}. One evaluation is the objective with its constraints. "
            "Statistics of value and error cover the feasible runs."
        )


def _implementation_sentences(study: Study, findings: Findings) -> Iterator[str]:
    """Yield sentences on the source of each algorithm's code, and on which algorithms restart."""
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
        yield f"Any run of {join_names(restarted)} that ended with budget left was restarted."


def _adaptation_sentences(study: Study, findings: Findings) -> Iterator[str]:
    """Yield each sentence of `_ADAPTATIONS` that applies, with the affected algorithms' names."""
    for adaptation, sentence in _ADAPTATIONS.items():
        problems_by_name = defaultdict(list)
        for algorithm in study.algorithms_to_run:
            name = study.names.algorithm(algorithm.label)
            for problem in study.problems:
                if adaptation in findings.runs[algorithm.label, problem.label].adaptations:
                    problems_by_name[name].append(study.names.problem(problem.label))
        if parts := [
            name if len(problems) == len(study.problems) else f"{name} on {join_names(problems)}"
            for name, problems in problems_by_name.items()
        ]:
            yield sentence.format(join_names(parts))


def _statistics_sentences(study: Study, findings: Findings) -> Iterator[str]:
    """Yield sentences on the tests, corrections, effect sizes and intervals that were used."""
    comparison = study.comparison
    if len(findings.tables["comparisons"]):
        pairs_text = (
            f"{study.names.algorithm(comparison.reference)} with each other algorithm"
            if comparison.reference
            else "all pairs of algorithms"
        )
        test, tests_individual_runs = main_test(study), has_tests_of_runs(study)
        article = "the " if test == "mann_whitney" else ""
        effect = (
            ", and Vargha and Delaney's A₁₂ as the effect size" if tests_individual_runs else ""
        )
        yield (
            f"On each problem we compared {pairs_text} by the final "
            f"{measure_name(study.problems)}, using {article}{TESTS[test]} (two-sided, α = "
            f"{comparison.alpha:g}) with {CORRECTIONS[comparison.correction]} over the problems of "
            f"each pair{effect}."
        )
        fallbacks = fallback_tests(study, findings)
        if "mann_whitney" in fallbacks:
            had = "failed or had" if findings.has_failed_trials else "had"
            yield f"Where a run {had} no finite, feasible value, we used the Mann-Whitney U test."
        if "welch" in fallbacks:
            yield "Where only a summary of the runs was known, we used Welch's t-test."
        if has_summaries(study):
            yield "A summary gives no effect size."
    if len(findings.tables["friedman"]):
        basis = describe_differences(study, comparison.rank_by, comparison.differences)
        yield (
            f"Across problems we ranked the algorithms by their {comparison.rank_by} results, "
            "and used Friedman's test with Iman and Davenport's correction, and Wilcoxon "
            f"signed-rank tests on {basis}, with Holm's correction over all pairs. "
            "Problems on which two algorithms tie were left out of their test."
        )
        if comparison.reference is not None:
            yield (
                f"{study.names.algorithm(comparison.reference)} was also tested against each "
                f"rival on {describe_differences(study, *verdict_basis(study))}, with Holm's "
                "correction over those tests alone."
            )
    if reported_sizes(study) and len(study.algorithms) > 1:
        yield "Each size was analysed, and its p-values corrected, on its own."
    has_win_chances = findings.tables["effects"]["chance"].notna().any()
    if has_win_chances:
        yield (
            "A pair's win chance is the mean of A₁₂ over the problems, with Wilson's 95% interval "
            "for DeLong's variance, and the p-value of van Elteren's two-sided test."
        )
    if findings.tables["effects"]["error_ratio"].notna().any():
        yield "Its ratio of errors is the geometric mean of the ratios of the median errors."
    if findings.has_intervals:
        subject = "Other intervals" if has_win_chances else "Intervals"
        yield f"{subject} are 95% percentile bootstrap intervals from {RESAMPLES:,} resamples."


def _software_sentence(findings: Findings) -> str:
    """Return a sentence with the versions of the software that ran and analysed the trials."""
    libraries = versions_used(findings)
    trials_by_release = Counter(
        release for runs in findings.runs.values() for release in runs.releases
    )
    swarmstudy_versions = (
        [f"swarmstudy {libraries.pop('swarmstudy')}"] if "swarmstudy" in libraries else []
    )
    if len(trials_by_release) > 1:
        swarmstudy_versions = [
            f"swarmstudy {name} ({format_count(n, 'trial')})"
            for name, n in sorted(trials_by_release.items())
        ]
    trial_software = [
        *swarmstudy_versions,
        *(f"{name} {version}" for name, version in libraries.items()),
    ]
    analysis_software = [f"{name} {version}" for name, version in findings.versions.items()]
    if not trial_software:
        return f"The results were analysed with {join_names(analysis_software)}."
    return (
        f"The trials were run with {join_names(trial_software)}, "
        f"and analysed with {join_names(analysis_software)}."
    )


def _group_by_key(pairs: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    """Return the second members of the pairs, grouped by the first."""
    groups: dict[str, list[str]] = {}
    for key, member in pairs:
        groups.setdefault(key, []).append(member)
    return groups


def imported_results_sentences(study: Study, findings: Findings) -> Iterator[str]:
    """Yield sentences on the imported results' runs and budgets, and how they were compared."""
    names_by_runs_and_budget: dict[tuple[str, str], list[str]] = {}
    names_by_note: dict[str, list[str]] = {}
    for algorithm in study.imported_algorithms:
        run_sets = [findings.runs[algorithm.label, problem.label] for problem in study.problems]
        counts = [run_set.count for run_set in run_sets if run_set.count]
        budgets = [int(run_set.budget) for run_set in run_sets if run_set.budget]
        runs_text, budget_phrase = "an unknown number of runs", "an unknown budget"
        if len(counts) == len(run_sets):
            runs_text = format_count_range(counts, "run")
        if len(budgets) == len(run_sets):
            budget_phrase = f"a budget of {format_count_range(budgets, 'evaluation')}"
        # Drop a suffix such as "(imported)", since the sentences say as much.
        name = study.names.algorithm(algorithm.label).removesuffix(f" ({algorithm.name_suffix})")
        names_by_runs_and_budget.setdefault((runs_text, budget_phrase), []).append(name)
        names_by_note.setdefault(algorithm.methods_note, []).append(name)
    problems_text = "" if study.algorithms_to_run else f" on {describe_problems(study)}"
    for (runs_text, budget_phrase), names in names_by_runs_and_budget.items():
        yield (
            f"The results of {join_names(names)}{problems_text} were made elsewhere and imported: "
            f"{runs_text} on each problem, with {budget_phrase}."
        )
        problems_text = ""  # only the first sentence describes the problems
    yield from (
        note.format(names=join_names(names)) for note, names in names_by_note.items() if note
    )
    if len(study.algorithms) > 1:
        yield (
            "Before each test and ranking of a pair with imported results, both sides were rounded "
            "to the digits of the coarser."
        )
    if any(run_set.trace_detail != "whole" for run_set in findings.runs.values()):
        yield "Imported results are left out of the measures of speed that they cannot support."


def describe_problem(problem: StudyProblem) -> str:
    """Return a line of facts, such as the function, bounds and stop rules, joined by " · "."""
    settings = problem.settings
    if problem.has_placeholder_function:  # only imported results name this problem
        return _describe_imported_problem(problem)
    facts = [f"{name_of(settings.function)} in {format_count(settings.dimensions, 'dimension')}"]
    facts += [problem.group] if problem.group else []
    facts += ["maximised"] if settings.maximize else []
    facts += [f"bounds {_format_bounds(settings.lower, settings.upper)}"]
    if (settings.lower, settings.upper) != (settings.start_lower, settings.start_upper):
        facts.append(f"start {_format_bounds(settings.start_lower, settings.start_upper)}")
    facts += ["with constraints"] if settings.constrained else []
    facts += ["discrete variables"] if settings.discrete_coordinates else []
    facts += ["optimum moved"] if settings.offset else []
    if settings.optimum is not None:
        # A stated optimum no longer counts as known once a run has beaten it.
        caveat = "" if problem.optimum_known else " as stated, which runs beat"
        facts.append(f"optimum {settings.optimum:.12g}{caveat}")
    elif not problem.optimum_known:
        facts.append("optimum unknown")
    if not problem.seeds:  # nothing was run here
        return " · ".join(facts)
    return " · ".join(
        [
            *facts,
            format_count(len(problem.seeds), "seed"),
            f"stops {describe_stop_rules(problem.stop)}",
        ]
    )


def _describe_imported_problem(problem: StudyProblem) -> str:
    """Return the description of a problem that is known only from imported results."""
    settings = problem.settings
    facts = ["Known only from the imported results"]
    facts += [format_count(settings.dimensions, "dimension")] if settings.dimensions else []
    facts += [problem.group] if problem.group else []
    facts += ["maximised" if settings.maximize else "minimised"]
    facts += [] if settings.optimum is None else [f"optimum {settings.optimum:.12g}"]
    return " · ".join(facts)


def describe_stop_rules(stop: Stop) -> str:
    """Return when a run stops, such as "after 5,000 evaluations or at an error of 1e-08"."""
    limits = {"evaluation": stop.evaluations, "iteration": stop.iterations}
    rules = [
        f"after {format_count(limit, noun)}" for noun, limit in limits.items() if limit is not None
    ]
    rules += [f"at an error of {stop.error:g}"] if stop.error is not None else []
    return " or ".join(rules)


def _format_bounds(lower: Iterable[float], upper: Iterable[float]) -> str:
    """Return the bounds as one interval, or one for each coordinate, joined by "×", if they differ.

    Only the first six intervals are shown. The result is "none" if no coordinate has a bound.
    """
    intervals = [f"[{low:g}, {high:g}]" for low, high in zip(lower, upper, strict=True)]
    if len(set(intervals)) == 1:
        return "none" if intervals[0] == "[-inf, inf]" else intervals[0]
    return " × ".join([*intervals[:6], "…"] if len(intervals) > 6 else intervals)
