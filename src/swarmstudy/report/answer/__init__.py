"""Build the answer: the opening of the report, which says who won and whether significantly.

The answer is printed on the console, written to answer.txt, and shown at the top of the HTML page.
A size is a number of dimensions. A stage is a budget, or a fraction of one, at which algorithms are
compared. The headline is about the main stage, which is the end of the largest budget.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from tabulate import tabulate

from swarmstudy.analysis.findings import Caution, Findings, results_for_size
from swarmstudy.analysis.replication.verdicts import ABOVE_OPTIMUM, BELOW_OPTIMUM
from swarmstudy.analysis.statistics.strata import POWER
from swarmstudy.analysis.statistics.two_samples import a12_for_shift, detectable_shift
from swarmstudy.analysis.tables.centre_bias import BIASED_ABOVE
from swarmstudy.report.answer import verdicts
from swarmstudy.report.answer.stages import all_cautions, stage_comparisons
from swarmstudy.report.answer.verdicts import describe_average, problem_verdict
from swarmstudy.report.numbers import format_fixed, format_number, format_percent
from swarmstudy.report.phrases import (
    audited_problems_note,
    duplicate_tuning_notes,
    main_test,
    stage_text,
)
from swarmstudy.report.tables.answer import BY_HOW_MUCH, answer_table, answer_tables
from swarmstudy.report.tables.model import Table
from swarmstudy.study.model import Study, problems_outside_sizes, reported_sizes, restrict_to_size
from swarmstudy.text.wording import MAX_NAMES, format_count, join_names

__all__ = ["Answer", "all_cautions", "build_answer", "problem_verdict"]

_MAX_PROBLEMS = 6  # with more problems than this, they are not described one by one
_MAX_NAMED_ALGORITHMS = 11  # in a sentence on constraint violations
_FAR_WORSE = "results are far worse once the optimum leaves the centre of the box."


@dataclass(frozen=True)
class Answer:
    """The conclusion of a study, as sentences and tables."""

    headline: Sequence[str]  # one or two sentences on who won
    tables: Sequence[Table] = ()  # the main stage's (one, or one per size), then other stages'
    remarks: Sequence[str] = ()  # sentences on what the tables cannot show
    stage_changes: Sequence[str] = ()  # sentences on whether the winner differs at other stages


def build_answer(study: Study, findings: Findings) -> Answer:
    """Return the answer for the study.

    If no run found a feasible point with a finite value, the answer says that there is no winner.
    """
    if all(runs.all_failed for runs in findings.runs.values()):
        return Answer(["Every trial failed, so there is no winner."])
    if not any(runs.has_result for runs in findings.runs.values()):
        return Answer(["No run met a finite value, so there is no winner."])
    if not any(runs.has_feasible for runs in findings.runs.values()):
        headline = ["No run found a feasible point, so there is no winner."]
        return Answer(headline, remarks=[*_violation_remarks(study, findings)])
    if len(study.algorithms) == 1:
        main = Answer([*_single_algorithm_headline(study, findings)])
    elif len(study.problems) == 1:
        main = Answer([problem_verdict(study, findings, 0)], [answer_table(study, findings)])
    elif reported_sizes(study):
        main = _answer_by_size(study, findings)
    else:
        main = _answer_across_problems(study, findings)
    remarks = [
        *main.remarks,
        *duplicate_tuning_notes(study),
        *_feasibility_remarks(study, findings),
        *_success_remarks(study, findings),
        *_power_remarks(study, findings),
        *audit_remarks(study, findings),
    ]
    headline, tables, stage_changes = list(main.headline), list(main.tables), []
    if stage_phrase := stage_text(study):
        headline[0] = f"{stage_phrase.capitalize()}: {headline[0]}"
    if len(study.algorithms) > 1 and findings.stages:
        for sentence, stage_tables in stage_comparisons(study, findings):
            stage_changes.append(sentence)
            tables += stage_tables
    return Answer(headline, tables, remarks, stage_changes)


def _single_algorithm_headline(study: Study, findings: Findings) -> Iterator[str]:
    """Yield the headline for a lone algorithm, with its results if there are few problems."""
    label, names = study.algorithms[0].label, study.names
    yield f"{names.algorithm(label)} is the only algorithm, so nothing is compared."
    if len(study.problems) <= _MAX_PROBLEMS:
        results = (
            f"{names.problem(p.label)}, {describe_average(findings, [label], p)}"
            for p in study.problems
        )
        yield f"Its results: {'; '.join(results)}."


def _answer_across_problems(study: Study, findings: Findings) -> Answer:
    """Return the headline and the table for several problems that are analysed together."""
    winner = verdicts.describe_first_rank(study, findings) or "No algorithm ranks ahead of another"
    headline = f"{winner} over the {format_count(len(study.problems), 'problem')}."
    return Answer(
        [headline, *filter(None, [verdicts.describe_significance(study, findings)])],
        [answer_table(study, findings)],
    )


def _answer_by_size(study: Study, findings: Findings) -> Answer:
    """Return an answer with the winner and a table for each size that is reported separately.

    Problems of any other size are covered by the remarks.
    """
    sizes = reported_sizes(study)
    sizes_by_winner: dict[str, list[str]] = {}
    tables, remarks = [], list[str]()
    for size, table in answer_tables(study, findings).items():
        study_and_findings = results_for_size(study, findings, size)
        winner = verdicts.describe_first_rank(*study_and_findings) or "all algorithms rank alike"
        sizes_by_winner.setdefault(winner, []).append(f"{size}-D")
        tables.append(
            replace(
                table,
                caption=f"{table.caption} in {size}-D",
                remarks=[verdicts.ranking_verdict(*study_and_findings), *table.remarks],
                note=table.note if size == sizes[-1] else "",  # only below the last table
            )
        )
    other_problems = problems_outside_sizes(study)
    if len(other_problems) > _MAX_PROBLEMS:
        remarks += [
            f"The other {len(other_problems):,} problems count only in the tables of all sizes "
            "together."
        ]
    else:
        remarks += [
            f"On {study.names.problem(problem.label)}: {problem_verdict(study, findings, index)}"
            for index, problem in other_problems.items()
        ]
    headline = "; in ".join(
        f"{join_names(size_names)}, {winner}" for winner, size_names in sizes_by_winner.items()
    )
    return Answer([f"In {headline}."], tables, remarks)


def _violation_remarks(study: Study, findings: Findings) -> Iterator[str]:
    """Yield a sentence for each of the first few problems, with each algorithm's mean violation."""
    summary, name = findings.rows_by("summary", "algorithm", "problem"), study.names.algorithm
    for problem in study.problems[:_MAX_PROBLEMS]:
        means = {
            a.label: summary[a.label, problem.label]["violation_mean"] for a in study.algorithms
        }
        entries = [
            f"{name(a)} ({format_number(means[a])})" for a in sorted(means, key=means.__getitem__)
        ]
        named = join_names(entries, _MAX_NAMED_ALGORITHMS)
        yield f"Mean violations on {study.names.problem(problem.label)}: {named}."


def _feasibility_remarks(study: Study, findings: Findings) -> Iterator[str]:
    """Yield a sentence if all constrained runs were feasible, or if on some problem none was."""
    problems = [p for p in study.problems if p.settings.constrained]
    if not (problems and study.algorithms_with_runs):
        return
    run_sets = (
        findings.runs[a.label, p.label] for a in study.algorithms_with_runs for p in problems
    )
    if all(run_set.feasible.all() for run_set in run_sets):
        # Do not claim feasibility where it is in doubt: if a constraint is noisy, if it only ever
        # returns 0 or 1 (it may be a truth value by mistake), or if some runs were imported.
        noise_checks = findings.checks.noise.values()
        # A difference is an output that changed when a point was evaluated again. Position 0 is
        # the objective's value, and the constraints' values follow it.
        has_noisy_constraint = any(
            difference.position > 0 for check in noise_checks for difference in check.differences
        )
        has_0_or_1_constraint = any(runs.boolean_constraints for runs in findings.runs.values())
        if not (has_noisy_constraint or has_0_or_1_constraint or study.imported_algorithms):
            yield "Every run found a feasible point."
        return
    never_feasible = [
        p.label
        for p in problems
        if not any(findings.runs[a.label, p.label].has_feasible for a in study.algorithms)
    ]
    if never_feasible:
        names = join_names(map(study.names.problem, never_feasible), _MAX_PROBLEMS)
        yield f"No run found a feasible point on {names}, where the ranks go by violation."


def _power_remarks(study: Study, findings: Findings) -> Iterator[str]:
    """Yield a sentence on how large a difference the test on one problem is likely to detect.

    The estimate assumes the worst case: the fewest runs, and the strictest significance level that
    the correction for multiple comparisons can require. Yield nothing if no tests were made.
    """
    if findings.tables["comparisons"].empty:
        return
    comparison = study.comparison
    run_sets = (findings.runs[a.label, p.label] for a in study.algorithms for p in study.problems)
    run_counts = {run_set.count for run_set in run_sets if run_set.count}
    min_runs = min(run_counts)
    tests_corrected_together = max(
        (len(restrict_to_size(study, n).problems) for n in reported_sizes(study)),
        default=len(study.problems),
    )
    alpha = comparison.alpha / (1 if comparison.correction == "none" else tests_corrected_together)
    shift = detectable_shift(min_runs, min_runs, main_test(study), alpha)
    as_few_as = "as few as " if len(run_counts) > 1 else ""
    opening = f"With {as_few_as}{format_count(min_runs, 'run')} each"
    if math.isinf(shift):
        yield f"{opening}, even a very large difference on a problem is likely to be missed."
    else:
        yield (
            f"{opening}, the test on a problem has an {format_percent(POWER)} chance of finding a "
            f"difference of {format_fixed(shift, 1)} standard deviations, at which the better "
            f"algorithm wins {format_percent(a12_for_shift(shift))} of the pairs of runs; smaller "
            "ones may be missed."
        )


def _success_remarks(study: Study, findings: Findings) -> Iterator[str]:
    """Yield a sentence if no run reached the error target, or a lone algorithm's success rate.

    In other cases the answer's table shows the success rates.
    """
    targeted = [problem for problem in study.problems if problem.stop.error is not None]
    run_sets = [
        findings.runs[a.label, p.label] for a in study.algorithms_with_runs for p in targeted
    ]
    if not run_sets:
        return
    if not any(run_set.success.any() for run_set in run_sets):
        all_have_individual_runs = study.algorithms_with_runs == study.algorithms
        among = "" if all_have_individual_runs else ", among those that are known one by one"
        yield f"No run reached the error target{among}."
    elif len(study.algorithms) == 1:
        successes = sum(run_set.success.sum() for run_set in run_sets)
        share = successes / sum(run_set.success.size for run_set in run_sets)
        yield f"Runs that reached the error target: {format_percent(share)}."


def answer_as_text(
    answer: Answer, cautions: Iterable[Caution] = (), partial_notes: Sequence[str] = ()
) -> str:
    """Return the answer as plain text, followed by the cautions (reasons to doubt the answer).

    `partial_notes` are sentences about unfinished trials. They are placed before the answer.
    """
    paragraphs = [
        "\n".join(partial_notes),
        "\n".join(filter(None, [" ".join(answer.headline), *answer.stage_changes])),
        *map(_table_as_text, answer.tables),
        "\n".join(answer.remarks),
        "\n".join(f"Caution: {caution.fact}" for caution in cautions),
    ]
    return "\n\n".join(filter(None, paragraphs)) + "\n"


def _table_as_text(table: Table) -> str:
    """Return the table as plain text, with its caption, remarks and note.

    The cells of a last column "By how much" are long, so each goes on a line below its row.
    """
    column_count = len(table.header) - (table.header[-1] == BY_HOW_MUCH)
    heading, rule, *rows = tabulate(
        [[cell.text for cell in row[:column_count]] for row in table.rows],
        table.header[:column_count],
        colalign=["right" if numeric else "left" for numeric in table.numeric[:column_count]],
        disable_numparse=True,  # a label such as 1e3 stays as it was typed
    ).split("\n")
    lines = [f"{table.caption}:", heading, rule]
    for text, row in zip(rows, table.rows, strict=True):
        lines += [text, *(f"    {cell.text}" for cell in row[column_count:] if cell.text)]
    return "\n".join([*lines, *table.remarks, table.note]).rstrip()


def audit_remarks(study: Study, findings: Findings) -> Iterator[str]:
    """Yield sentences on how the results agree with published ones, and on any centre bias.

    An algorithm has centre bias if it does far worse once the optimum is moved away from the centre
    of the search space. If this was tested, the last sentence says on which problems.
    """
    if (replication := findings.tables.get("replication")) is not None and len(replication):
        agreeing = int((replication["verdict"] == "agrees").sum())
        yield f"Published figures that agree with ours: {agreeing:,} of {len(replication):,}."
        for verdict in (BELOW_OPTIMUM, ABOVE_OPTIMUM):
            if len(rows := replication[replication["verdict"] == verdict]):
                pairs = (
                    f"{study.names.algorithm(algorithm)} on {study.names.problem(problem)}"
                    for algorithm, problem in zip(rows["algorithm"], rows["problem"], strict=True)
                )
                yield (
                    f"Published values lie {verdict} for {join_names(pairs, MAX_NAMES)}. They come "
                    "from infeasible points, or from another form of the problem."
                )
    if "bias" in findings.tables:
        yield from _centre_bias_remarks(study, findings)
        yield audited_problems_note(study, findings, max_names=6)


def _centre_bias_remarks(study: Study, findings: Findings) -> Iterator[str]:
    """Yield sentences on which algorithms have centre bias, may have it, or could not be tested."""
    name, table = study.names.algorithm, findings.tables["bias"]
    # "ratio" is the error with the optimum moved, divided by the error with it at the centre.
    if table["ratio"].isna().all():
        yield "Centre bias could not be tested: it needs a central optimum and finite errors."
        return
    biased_names = {label: name(label) for label in table[table["biased"]]["algorithm"]}
    biased_sizes: dict[str, list[str]] = {}
    for size in reported_sizes(study):
        _, size_findings = results_for_size(study, findings, size)
        size_table = size_findings.tables["bias"]
        for label in size_table[size_table["biased"]]["algorithm"]:
            biased_sizes.setdefault(label, []).append(f"{size}-D")
    biased_names |= {
        label: f"{name(label)} ({join_names(size_names)})"
        for label, size_names in biased_sizes.items()
    }
    rest = table[~table["algorithm"].isin(biased_names)]
    unsure = join_names(map(name, rest[rest["ratio"] > BIASED_ABOVE]["algorithm"]))
    untested = join_names(map(name, rest[rest["ratio"].isna()]["algorithm"]))
    if biased_names:
        yield f"Centre bias found in {join_names(biased_names.values())}: {_FAR_WORSE}"
    else:
        yield "No algorithm shows a significant bias towards the centre of the box."
    if unsure:
        yield (
            f"For {unsure}, errors were over {BIASED_ABOVE:g} times as large with the optimum "
            "moved, but that may be chance: more seeds would tell."
        )
    if untested:
        yield f"The audit could not test {untested}."
