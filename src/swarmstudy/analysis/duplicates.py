"""Count an algorithm only once in the statistics if the study has it under two labels.

That happens when tuning chooses the parameters that the algorithm had anyway. Of the tuned and
untuned versions, the one that is analysed is called the *original* here, and the other the
*duplicate*. Counted twice, the algorithm would shift the ranks of the others and make every
correction for multiple tests stricter.
"""

from dataclasses import replace

import pandas as pd

from swarmstudy.analysis.aggregate import without_disproved_optima
from swarmstudy.analysis.findings import Findings
from swarmstudy.analysis.tables.comparisons import compared_pairs
from swarmstudy.study.model import Study
from swarmstudy.study.output_tables import output_table
from swarmstudy.study.runs import AllRuns
from swarmstudy.study.stages import Stage, at_stage


def analysed_study(study: Study, runs: AllRuns) -> Study:
    """Return the study as the statistics see it: without duplicate algorithms.

    A duplicate that was chosen for the figures is replaced by its original. If the runs clearly
    beat a problem's stated optimum, that optimum is also marked as unknown.
    """
    originals = find_duplicates(study)
    drawn = tuple(dict.fromkeys(originals.get(label, label) for label in study.figures.algorithms))
    remaining = {a.label: a for a in study.algorithms if a.label not in originals}
    for duplicate in study.algorithms:
        if duplicate.label in originals and duplicate.grid_point:
            # The original takes the duplicate's place in a grid of parameter values.
            original = originals[duplicate.label]
            remaining[original] = replace(
                remaining[original], entry=duplicate.entry, grid_point=duplicate.grid_point
            )
    return replace(
        without_disproved_optima(study, runs),
        algorithms=tuple(remaining.values()),
        figures=replace(study.figures, algorithms=drawn),
    )


def results_at_stage(study: Study, findings: Findings, stage: Stage) -> tuple[Study, Findings]:
    """Return `analysed_study` and the findings at a stage (a budget, or a fraction of one)."""
    full_budget = Stage(stage.budget)  # optima are checked against the complete runs
    analysed = analysed_study(at_stage(study, full_budget), findings.at(study, full_budget).runs)
    return at_stage(analysed, Stage(share=stage.share)), findings.at(study, stage)


def find_duplicates(study: Study) -> dict[str, str]:
    """Return a map from each duplicate's label to the label that is analysed in its place.

    Normally the tuned algorithm is the one dropped. If it is the study's reference, which all
    others are tested against, the untuned one is dropped instead.
    """
    originals = {}  # `tuned.original` below is the untuned algorithm, whichever is analysed
    for label, tuned in study.tunings.items():
        if not is_duplicate(study, label):
            continue
        if label == study.comparison.reference:
            originals[tuned.original] = label
        else:
            originals[label] = tuned.original
    return originals


def is_duplicate(study: Study, label: str) -> bool:
    """Return whether the tuned algorithm `label` has the same parameters as the untuned one."""
    tuned = study.tunings[label]
    # `defaults` lists each tuned parameter's distinct untuned values over the problems.
    chosen = tuned.history.chosen_values() if tuned.history else None
    if chosen is None or any(tuned.defaults[name] != [value] for name, value in chosen.items()):
        return False
    # Compare all parameters, since setting one explicitly may change the default of another.
    return all(
        study.settings[label, problem].algorithm.parameters
        == {**study.settings[tuned.original, problem].algorithm.parameters, **chosen}
        for problem in tuned.given  # its keys are the problems' labels
    )


def with_duplicates(study: Study, name: str, table: pd.DataFrame) -> pd.DataFrame:
    """Return the table for its CSV file, with each original's results repeated for its duplicate.

    A program that reads the file may look for any of the study's labels. `name` is the table's
    name, perhaps after a folder. A table without a row or a column for each algorithm is unchanged,
    except for the table of winners.
    """
    kind, originals = name.rpartition("/")[2], find_duplicates(study)
    if not originals:
        return table
    if kind == "winners":
        return _winners_with_duplicates(study, originals, table)
    algorithms_in = output_table(kind).algorithms_in
    for duplicate, original in originals.items():
        if algorithms_in == "rows":
            copies = table[table["algorithm"] == original].assign(algorithm=duplicate)
            table = pd.concat([table, copies], ignore_index=True)
        elif algorithms_in == "columns" and original in table:
            table = table.assign(**{duplicate: table[original]})
    return table


def _winners_with_duplicates(
    study: Study, originals: dict[str, str], winners: pd.DataFrame
) -> pd.DataFrame:
    """Return the table of winners with a column for each compared pair, duplicates included.

    A cell holds the winner's label, or "" for a tie. A duplicate has the outcomes of its original,
    and ties with it.
    """
    columns: dict[str, object] = {"problem": winners["problem"]}
    for pair in compared_pairs(study):
        first, second = (originals.get(label, label) for label in pair)
        heading = f"{first} vs {second}"
        labels = {first: pair[0], second: pair[1], "": ""}
        columns[" vs ".join(pair)] = "" if first == second else winners[heading].map(labels)
    return pd.DataFrame(columns)
