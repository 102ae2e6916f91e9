"""A tuning that keeps the entry's own setting adds a clone: one algorithm under two labels.

Counted twice, it would shift the others' ranks and make every correction stricter.
"""

from dataclasses import replace

import pandas as pd

from swarmstudy.analysis.aggregate import as_found
from swarmstudy.analysis.findings import Findings
from swarmstudy.analysis.tables.comparisons import pairs_of
from swarmstudy.study.model import Study
from swarmstudy.study.runs import AllRuns
from swarmstudy.study.stages import Stage, at_stage

# The tables that describe each contestant by itself. In these a clone counts against nobody.
_BY_ROW = ("summary", "best_points", "ert", "ecdf", "bias", "bias_problems", "failures")
_BY_COLUMN = ("success",)


def as_analysed(study: Study, runs: AllRuns) -> Study:
    """The study `as_found`, with each clone counted once."""
    twins = clones_of(study)
    drawn = tuple(dict.fromkeys(twins.get(label, label) for label in study.figures.algorithms))
    kept = {a.label: a for a in study.algorithms if a.label not in twins}
    for dropped in study.algorithms:
        if dropped.label in twins and dropped.grid:  # or its grid would have a hole
            twin = twins[dropped.label]
            kept[twin] = replace(kept[twin], entry=dropped.entry, grid=dropped.grid)
    return replace(
        as_found(study, runs),
        algorithms=tuple(kept.values()),
        figures=replace(study.figures, algorithms=drawn),
    )


def in_stage(study: Study, findings: Findings, stage: Stage) -> tuple[Study, Findings]:
    """Return the study `as_analysed` at this stage, and what was found there."""
    of_budget = Stage(stage.budget)
    analysed = as_analysed(at_stage(study, of_budget), findings.at(study, of_budget).runs)
    return at_stage(analysed, Stage(share=stage.share)), findings.at(study, stage)


def clones_of(study: Study) -> dict[str, str]:
    """For each label that is left out, the one that stands for it. The reference always stays."""
    pairs = [(label, t.original) for label, t in study.tunings.items() if is_clone(study, label)]
    return dict(pair[::-1] if pair[0] == study.comparison.reference else pair for pair in pairs)


def is_clone(study: Study, label: str) -> bool:
    """Also if the tuning drew the entry's own setting again, as it may among a few choices."""
    tuned = study.tunings[label]
    chosen = tuned.history.chosen_values() if tuned.history else None
    if chosen is None or any(tuned.defaults[name] != [value] for name, value in chosen.items()):
        return False
    # Merely giving a parameter may change the default of another.
    return all(
        study.settings[label, problem].algorithm.parameters
        == {**study.settings[tuned.original, problem].algorithm.parameters, **chosen}
        for problem in tuned.given
    )


def with_clones(study: Study, name: str, table: pd.DataFrame) -> pd.DataFrame:
    """A table for its CSV file, where a program may look for each of the study's labels."""
    kind, twins = name.rpartition("/")[2], clones_of(study)
    if kind == "winners" and twins:
        return _with_all_pairs(study, twins, table)
    for clone, twin in twins.items():
        if kind in _BY_ROW:
            copies = table[table["algorithm"] == twin].assign(algorithm=clone)
            table = pd.concat([table, copies], ignore_index=True)
        elif kind in _BY_COLUMN and twin in table:
            table = table.assign(**{clone: table[twin]})
    return table


def _with_all_pairs(study: Study, twins: dict[str, str], winners: pd.DataFrame) -> pd.DataFrame:
    """A column for each pair of labels. A clone has its twin's outcomes, and ties with that."""
    columns: dict[str, object] = {"problem": winners["problem"]}
    for pair in pairs_of(study):
        first, second = (twins.get(label, label) for label in pair)
        heading = f"{first} vs {second}"
        labels = {first: pair[0], second: pair[1], "": ""}
        columns[" vs ".join(pair)] = "" if first == second else winners[heading].map(labels)
    return pd.DataFrame(columns)
