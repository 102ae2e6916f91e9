"""Describe how the ranking changes between stages, for the answer at the top of the report.

A stage is a point at which the algorithms are compared: one of several budgets, or a share of a
budget. A stage's heading is the text for that budget or share, such as "5,000" or "25%". A size is
a number of dimensions.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from swarmstudy.analysis.findings import Caution, Findings
from swarmstudy.report.answer.verdicts import ranking_verdict
from swarmstudy.report.head_to_head import leaders
from swarmstudy.report.phrases import budget_text, budget_unit, stage_suffix
from swarmstudy.report.tables import stages
from swarmstudy.report.tables.model import Table
from swarmstudy.study.model import Study, problems_outside_sizes, reported_sizes
from swarmstudy.study.stages import Stage
from swarmstudy.text.wording import MAX_NAMES, join_names

# Takes a size (None for all problems), and returns the study and findings by stage heading.
_ResultsForSize = Callable[[int | None], stages.StageResults]


def stage_comparisons(study: Study, findings: Findings) -> Iterator[tuple[str, list[Table]]]:
    """Yield pairs of a sentence on whether the winner changes and the tables that support it.

    One pair compares the budgets, if the study has several. Another compares the shares of the
    budget, if `comparison.at` lists any besides the whole (1).
    """
    if len(study.studies_by_budget) > 1:
        results_for_size = partial(stages.results_by_budget, study, findings)
        sentence = _describe_winner_changes(
            study, results_for_size, "with the budget", "at", budget_unit(study)
        )
        yield sentence, _stage_tables(study, results_for_size, stages.budgets, "At")
    if set(study.comparison.at) - {1}:
        results_for_size = partial(stages.results_by_share, study, findings)
        sentence = _describe_winner_changes(
            study, results_for_size, "along the runs", "after", "of the budget"
        )
        yield (
            sentence,
            _stage_tables(study, results_for_size, stages.shares, "After", stage_suffix(study)),
        )


def _describe_winner_changes(
    study: Study, results_for_size: _ResultsForSize, axis_phrase: str, preposition: str, unit: str
) -> str:
    """Return a sentence on whether the best-ranked algorithm changes between the stages.

    If the winner changes, the sentence is like "The first rank changes <axis_phrase>: A
    <preposition> 500; B <preposition> 900 <unit>." If sizes are analysed separately, it instead
    says where the winner changes: in which sizes, and on which problems of other sizes.
    """
    pooled = results_for_size(None)
    if reported_sizes(study):
        sizes = [
            f"{size}-D"
            for size in reported_sizes(study)
            if len(_stages_by_winner(results_for_size(size))) > 1
        ]
        problems = [
            study.names.problem(problem.label)
            for index, problem in problems_outside_sizes(study).items()
            if len({_best_on_problem(*stage_results, index) for stage_results in pooled.values()})
            > 1
        ]
        names_by_word = {"in": join_names(sizes), "on": join_names(problems, MAX_NAMES)}
        if where := ", and ".join(
            f"{word} {names}" for word, names in names_by_word.items() if names
        ):
            return f"The first rank changes {axis_phrase} {where}."
    elif len(stages_by_winner := _stages_by_winner(pooled)) > 1:
        winners_text = "; ".join(
            f"{winner} {preposition} {join_names(headings)}"
            for winner, headings in stages_by_winner.items()
        )
        return f"The first rank changes {axis_phrase}: {winners_text} {unit}."
    return f"The first rank does not change {axis_phrase}."


def _best_on_problem(study: Study, findings: Findings, problem_index: int) -> frozenset[str]:
    """Return the labels of the algorithms with the best rank on one problem."""
    ranks = findings.ranks[problem_index]
    ranked = zip(study.algorithms, ranks, strict=True)
    return frozenset(algorithm.label for algorithm, rank in ranked if rank == ranks.min())


def _stages_by_winner(results: stages.StageResults) -> dict[str, list[str]]:
    """Return the headings of the stages, grouped by the names of the best-ranked algorithms."""
    headings: dict[str, list[str]] = {}
    for heading, (study, findings) in results.items():
        best_names = sorted(map(study.names.algorithm, leaders(findings)))
        winner = (
            join_names(best_names, MAX_NAMES)
            if len(best_names) < len(study.algorithms)
            else "a tie of all"
        )
        headings.setdefault(winner, []).append(heading)
    return headings


def _stage_tables(
    study: Study,
    results_for_size: _ResultsForSize,
    build_table: Callable[[stages.StageResults], Table],
    preposition: str,
    caption_suffix: str = "",
) -> list[Table]:
    """Return each size's table, with a remark on the ranking at each stage except the last.

    The answer's headline already covers the last stage. If sizes are not analysed separately, there
    is one table for all problems. `preposition` starts each remark, as in "At 5,000: ...".
    """
    tables = []
    for size in reported_sizes(study) or (None,):
        results = results_for_size(size)
        table = build_table(results)
        *earlier_stages, _ = results.items()
        caption = table.caption + (f" in {size}-D" if size else "") + caption_suffix
        remarks = [
            f"{preposition} {heading}: {ranking_verdict(*stage_results)}"
            for heading, stage_results in earlier_stages
        ]
        tables.append(replace(table, caption=caption, remarks=remarks))
    return tables


def all_cautions(study: Study, findings: Findings) -> list[Caution]:
    """Return the cautions (reasons to doubt the conclusions) of all budgets, without repeats.

    A caution that applies at only some budgets is prefixed with those budgets.
    """
    # There is a `Study` for each budget. The cautions of the largest budget come first.
    studies_by_caution: dict[Caution, list[Study]] = {}
    for budget_study in reversed(study.budget_studies):
        for caution in findings.at(study, Stage(budget_study.budget)).cautions:
            studies_by_caution.setdefault(caution, []).insert(0, budget_study)
    cautions = []
    for caution, studies in studies_by_caution.items():
        prefix = (
            f"With {budget_text(*studies)}: " if len(studies) < len(study.budget_studies) else ""
        )
        cautions.append(caution._replace(fact=prefix + caution.fact))
    return cautions
