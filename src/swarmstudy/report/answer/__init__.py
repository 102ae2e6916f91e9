"""Who won: a sentence or two and a table, which claim no more than the tests do."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from tabulate import tabulate

from swarmstudy.analysis.findings import Caution, Findings, in_size
from swarmstudy.analysis.replication.verdicts import ABOVE_OPTIMUM, BELOW_OPTIMUM
from swarmstudy.analysis.statistics.strata import POWER
from swarmstudy.analysis.statistics.two_samples import a12_of, detectable_shift
from swarmstudy.analysis.tables.centre_bias import BIASED_ABOVE
from swarmstudy.report.answer import verdicts
from swarmstudy.report.answer.stages import all_cautions, other_stages
from swarmstudy.report.answer.verdicts import mean_result, problem_verdict
from swarmstudy.report.numbers import fixed, number, percent
from swarmstudy.report.phrases import audited_problems, counted_once, main_test, stage_text
from swarmstudy.report.tables.answer import BY_HOW_MUCH, answer_table, answer_tables
from swarmstudy.report.tables.model import Table
from swarmstudy.study.model import Study, of_size, outside_sizes, sizes_of
from swarmstudy.text.wording import FEW_NAMES, count, listed

__all__ = ["Answer", "all_cautions", "answer", "problem_verdict"]

_MOST_PROBLEMS = 6  # that get a sentence each
_MOST_NAMED = 11
_FAR_WORSE = "results are far worse once the optimum leaves the centre of the box."


@dataclass(frozen=True)
class Answer:
    lead: Sequence[str]  # one sentence or two
    tables: Sequence[Table] = ()  # one, or one for each size; then any of the other stages
    remarks: Sequence[str] = ()  # sentences on what the tables cannot show
    changes: Sequence[str] = ()  # sentences on whether the lead holds at the other stages


def answer(study: Study, findings: Findings) -> Answer:
    if all(runs.all_failed for runs in findings.runs.values()):
        return Answer(["Every trial failed, so there is no winner."])
    if not any(runs.has_result for runs in findings.runs.values()):
        return Answer(["No run met a finite value, so there is no winner."])
    if not any(runs.has_feasible for runs in findings.runs.values()):
        lead = ["No run found a feasible point, so there is no winner."]
        return Answer(lead, remarks=[*_violations(study, findings)])
    if len(study.algorithms) == 1:
        found = Answer([*_alone(study, findings)])
    elif len(study.problems) == 1:
        found = Answer([problem_verdict(study, findings, 0)], [answer_table(study, findings)])
    elif sizes_of(study):
        found = _by_size(study, findings)
    else:
        found = _over_all_problems(study, findings)
    remarks = [
        *found.remarks,
        *counted_once(study),
        *_feasibility(study, findings),
        *_successes(study, findings),
        *_sensitivity(study, findings),
        *audits(study, findings),
    ]
    lead, tables, changes = list(found.lead), list(found.tables), []
    if stage := stage_text(study):
        lead[0] = f"{stage.capitalize()}: {lead[0]}"
    if len(study.algorithms) > 1 and findings.stages:
        for sentence, own_tables in other_stages(study, findings):
            changes.append(sentence)
            tables += own_tables
    return Answer(lead, tables, remarks, changes)


def _alone(study: Study, findings: Findings) -> Iterator[str]:
    label, names = study.algorithms[0].label, study.names
    yield f"{names.algorithm(label)} is the only algorithm, so nothing is compared."
    if len(study.problems) <= _MOST_PROBLEMS:
        results = (
            f"{names.problem(p.label)}, {mean_result(findings, [label], p)}" for p in study.problems
        )
        yield f"Its results: {'; '.join(results)}."


def _over_all_problems(study: Study, findings: Findings) -> Answer:
    first = verdicts.first_place(study, findings) or "No algorithm ranks ahead of another"
    headline = f"{first} over the {count(len(study.problems), 'problem')}."
    return Answer(
        [headline, *filter(None, [verdicts.how_sure(study, findings)])],
        [answer_table(study, findings)],
    )


def _by_size(study: Study, findings: Findings) -> Answer:
    sizes = sizes_of(study)
    outcomes: dict[str, list[str]] = {}
    tables, remarks = [], list[str]()
    for size, table in answer_tables(study, findings).items():
        part = in_size(study, findings, size)
        first = verdicts.first_place(*part) or "all algorithms rank alike"
        outcomes.setdefault(first, []).append(f"{size}-D")
        tables.append(
            replace(
                table,
                caption=f"{table.caption} in {size}-D",
                remarks=[verdicts.ranking_verdict(*part), *table.remarks],
                note=table.note if size == sizes[-1] else "",  # once is enough
            )
        )
    others = outside_sizes(study)
    if len(others) > _MOST_PROBLEMS:
        remarks += [
            f"The other {len(others):,} problems count only in the tables of all sizes together."
        ]
    else:
        remarks += [
            f"On {study.names.problem(problem.label)}: {problem_verdict(study, findings, index)}"
            for index, problem in others.items()
        ]
    headline = "; in ".join(f"{listed(at)}, {first}" for first, at in outcomes.items())
    return Answer([f"In {headline}."], tables, remarks)


def _violations(study: Study, findings: Findings) -> Iterator[str]:
    summary, name = findings.indexed("summary", "algorithm", "problem"), study.names.algorithm
    for problem in study.problems[:_MOST_PROBLEMS]:
        means = {
            a.label: summary[a.label, problem.label]["violation_mean"] for a in study.algorithms
        }
        each = [f"{name(a)} ({number(means[a])})" for a in sorted(means, key=means.__getitem__)]
        named = listed(each, _MOST_NAMED)
        yield f"Mean violations on {study.names.problem(problem.label)}: {named}."


def _feasibility(study: Study, findings: Findings) -> Iterator[str]:
    problems = [p for p in study.problems if p.settings.constrained]
    if not (problems and study.algorithms_with_runs):
        return
    cells = (findings.runs[a.label, p.label] for a in study.algorithms_with_runs for p in problems)
    if all(cell.feasible.all() for cell in cells):
        # If the constraints are in doubt, a caution speaks instead. Imported runs may only be
        # taken for feasible.
        noise = findings.checks.noise.values()
        is_noisy = any(each.place > 0 for one in noise for each in one.differences)
        is_two_valued = any(runs.zero_or_one for runs in findings.runs.values())
        if not (is_noisy or is_two_valued or study.algorithms_from_elsewhere):
            yield "Every run found a feasible point."
        return
    never = [
        p.label
        for p in problems
        if not any(findings.runs[a.label, p.label].has_feasible for a in study.algorithms)
    ]
    if never:
        names = listed(map(study.names.problem, never), _MOST_PROBLEMS)
        yield f"No run found a feasible point on {names}, where the ranks go by violation."


def _sensitivity(study: Study, findings: Findings) -> Iterator[str]:
    """Say how large a difference must be for the test on a problem to be likely to find it.

    This takes the worst case: the fewest runs, and the strictest level that the correction asks.
    """
    if findings.tables["comparisons"].empty:
        return
    how = study.comparison
    cells = (findings.runs[a.label, p.label] for a in study.algorithms for p in study.problems)
    run_counts = {cell.count for cell in cells if cell.count}
    fewest = min(run_counts)
    family = max(
        (len(of_size(study, n).problems) for n in sizes_of(study)), default=len(study.problems)
    )
    alpha = how.alpha / (1 if how.correction == "none" else family)
    shift = detectable_shift(fewest, fewest, main_test(study), alpha)
    as_few_as = "as few as " if len(run_counts) > 1 else ""
    runs = f"With {as_few_as}{count(fewest, 'run')} each"
    if math.isinf(shift):
        yield f"{runs}, even a very large difference on a problem is likely to be missed."
    else:
        yield (
            f"{runs}, the test on a problem has an {percent(POWER)} chance of finding a "
            f"difference of {fixed(shift, 1)} standard deviations, at which the better algorithm "
            f"wins {percent(a12_of(shift))} of the pairs of runs; smaller ones may be missed."
        )


def _successes(study: Study, findings: Findings) -> Iterator[str]:
    """Where some run did reach it, the table tells."""
    targeted = [problem for problem in study.problems if problem.stop.error is not None]
    cells = [findings.runs[a.label, p.label] for a in study.algorithms_with_runs for p in targeted]
    if not cells:
        return
    if not any(cell.success.any() for cell in cells):
        all_known = study.algorithms_with_runs == study.algorithms
        among = "" if all_known else ", among those that are known one by one"
        yield f"No run reached the error target{among}."
    elif len(study.algorithms) == 1:
        share = sum(cell.success.sum() for cell in cells) / sum(cell.success.size for cell in cells)
        yield f"Runs that reached the error target: {percent(share)}."


def as_text(answer: Answer, cautions: Iterable[Caution] = (), partial: Sequence[str] = ()) -> str:
    paragraphs = [
        "\n".join(partial),
        "\n".join(filter(None, [" ".join(answer.lead), *answer.changes])),
        *map(_table_as_text, answer.tables),
        "\n".join(answer.remarks),
        "\n".join(f"Caution: {caution.fact}" for caution in cautions),
    ]
    return "\n\n".join(filter(None, paragraphs)) + "\n"


def _table_as_text(table: Table) -> str:
    """Return the table for a terminal, where "By how much" needs a line of its own in each row."""
    width = len(table.header) - (table.header[-1] == BY_HOW_MUCH)
    heading, rule, *rows = tabulate(
        [[cell.text for cell in row[:width]] for row in table.rows],
        table.header[:width],
        colalign=["right" if numeric else "left" for numeric in table.numeric[:width]],
        disable_numparse=True,  # a label such as 1e3 stays as it was typed
    ).split("\n")
    lines = [f"{table.caption}:", heading, rule]
    for text, row in zip(rows, table.rows, strict=True):
        lines += [text, *(f"    {cell.text}" for cell in row[width:] if cell.text)]
    return "\n".join([*lines, *table.remarks, table.note]).rstrip()


def audits(study: Study, findings: Findings) -> Iterator[str]:
    if (verdicts := findings.tables.get("replication")) is not None and len(verdicts):
        agree = int((verdicts["verdict"] == "agrees").sum())
        yield f"Published figures that agree with ours: {agree:,} of {len(verdicts):,}."
        for verdict in (BELOW_OPTIMUM, ABOVE_OPTIMUM):
            if len(rows := verdicts[verdicts["verdict"] == verdict]):
                where = (
                    f"{study.names.algorithm(algorithm)} on {study.names.problem(problem)}"
                    for algorithm, problem in zip(rows["algorithm"], rows["problem"], strict=True)
                )
                yield (
                    f"Published values lie {verdict} for {listed(where, FEW_NAMES)}. They come "
                    "from infeasible points, or from another form of the problem."
                )
    if "bias" in findings.tables:
        yield from _centre_bias(study, findings)
        yield audited_problems(study, findings, most=6)


def _centre_bias(study: Study, findings: Findings) -> Iterator[str]:
    name, table = study.names.algorithm, findings.tables["bias"]
    if table["ratio"].isna().all():
        yield "Centre bias could not be tested: it needs a central optimum and finite errors."
        return
    biased = {label: name(label) for label in table[table["biased"]]["algorithm"]}
    sizes: dict[str, list[str]] = {}
    for size in sizes_of(study):
        part = in_size(study, findings, size)[1].tables["bias"]
        for label in part[part["biased"]]["algorithm"]:
            sizes.setdefault(label, []).append(f"{size}-D")
    biased |= {label: f"{name(label)} ({listed(at)})" for label, at in sizes.items()}
    rest = table[~table["algorithm"].isin(biased)]
    unsure = listed(map(name, rest[rest["ratio"] > BIASED_ABOVE]["algorithm"]))
    untested = listed(map(name, rest[rest["ratio"].isna()]["algorithm"]))
    if biased:
        yield f"Centre bias found in {listed(biased.values())}: {_FAR_WORSE}"
    else:
        yield "No algorithm shows a significant bias towards the centre of the box."
    if unsure:
        yield (
            f"For {unsure}, errors were over {BIASED_ABOVE:g} times as large with the optimum "
            "moved, but that may be chance: more seeds would tell."
        )
    if untested:
        yield f"The audit could not test {untested}."
