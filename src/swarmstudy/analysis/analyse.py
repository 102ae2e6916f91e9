"""Compute every statistic that a study asks for, and write the results as CSV tables.

A study is analysed once for each stage (one of its budgets, or a fraction of a budget, called a
share). Within a stage, the comparisons are made over all problems. If a function is used in several
sizes (numbers of dimensions), they are made again for each size.
"""

from collections.abc import Mapping
from dataclasses import replace
from importlib.metadata import version
from typing import Any

import pandas as pd

from swarmstudy import __version__
from swarmstudy.analysis.cautions import Evidence, find_cautions
from swarmstudy.analysis.csv_files import write_table
from swarmstudy.analysis.differences import pairwise_differences, ranks_from_differences
from swarmstudy.analysis.duplicates import analysed_study, with_duplicates
from swarmstudy.analysis.findings import Findings
from swarmstudy.analysis.replication import verdicts
from swarmstudy.analysis.replication.verdicts import comparable_values
from swarmstudy.analysis.tables import comparisons, summary
from swarmstudy.analysis.tables.imports import with_imports_marked
from swarmstudy.analysis.tables.trials import trials_table
from swarmstudy.study import output_tables
from swarmstudy.study.model import Study, reported_sizes, restrict_to_size, size_folder
from swarmstudy.study.runs import AllRuns, Floats
from swarmstudy.study.stages import MAIN, Stage, at_stage, stages_of
from swarmstudy.trial.checks import Checks

TablesByName = dict[str, pd.DataFrame]


def analyse_stages(
    study: Study, runs: Mapping[Stage, AllRuns], checks: Mapping[int | None, Checks]
) -> Findings:
    """Analyse every stage, and return the main stage's findings, whose `stages` has the others.

    The main stage is the end of the largest budget. If the study lists budgets, the result also has
    a table `budgets` of the mean ranks at each budget. `checks` has the results of checking the
    user's code, by budget, or under None if the study lists no budgets.
    """
    stages = {}
    for budget_study in study.budget_studies:
        budget = budget_study.budget
        full_runs = runs[Stage(budget)]
        stages[Stage(budget)] = analyse(budget_study, full_runs, checks.get(budget))
        for share in budget_study.comparison.at:
            stage = Stage(budget, share)
            study_at_share = at_stage(analysed_study(budget_study, full_runs), Stage(share=share))
            stages[stage] = _compare(study_at_share, runs[stage])
    if not study.studies_by_budget:
        return replace(stages.pop(MAIN), stages=stages)
    main = stages[Stage(study.budget)]
    tables = dict(main.tables)
    for folder in map(size_folder, (None, *reported_sizes(study))):
        rows = [
            (budget, *row)
            for budget in study.studies_by_budget
            for row in stages[Stage(budget)].tables[f"{folder}ranks"].to_numpy().tolist()
        ]
        tables[f"{folder}budgets"] = pd.DataFrame(
            rows, columns=["budget", "algorithm", "mean_rank"]
        )
    return replace(main, tables=tables, stages=stages)


def analyse(study: Study, runs: AllRuns, checks: Checks | None = None) -> Findings:
    """Return all tables and cautions for the full-length runs of a study with one budget.

    Algorithms that duplicate another are left out.
    """
    study = analysed_study(study, runs)
    findings = _compare(study, runs)
    tables = _add_listed_tables(study, runs, dict(findings.tables), per_size=False)
    # The report shows a problem's tests from its size's table, where there is one, since that table
    # corrects the p-values over fewer problems.
    by_size = (tables[f"{size_folder(size)}comparisons"] for size in reported_sizes(study))
    reported_comparisons = comparisons.merge_size_tables(tables["comparisons"], by_size)
    notes = []
    if study.published:
        tables["replication"] = verdicts.replication_table(study, runs, reported_comparisons)
        notes.append(verdicts.RULE)
        if left_out := comparable_values(study, runs).left_out:
            notes.append(f"Not compared: {'; '.join(left_out)}.")
    checks = checks or Checks()
    return replace(
        findings,
        tables=tables,
        cautions=find_cautions(Evidence(study, runs, reported_comparisons, checks)),
        replication_notes=tuple(notes),
        checks=checks,
    )


def write_tables(study: Study, findings: Findings) -> None:
    """Write the CSV tables of every stage, with duplicate algorithms put back in.

    Each listed budget also gets a trials.csv. The main trials.csv exists already.
    """
    for stage in stages_of(study):
        stage_study, stage_findings = at_stage(study, stage), findings.at(study, stage)
        tables = dict(stage_findings.tables)
        if stage.budget and not stage.share:
            tables["trials"] = trials_table(stage_study, stage_findings.runs)
        for name, table in tables.items():
            file = study.output / "tables" / f"{stage.folder}{name}.csv"
            write_table(
                with_duplicates(stage_study, name, table),
                file,
                is_partial=bool(study.partial_notes),
            )


def _compare(study: Study, runs: AllRuns) -> Findings:
    """Return the summaries, tests and ranks of one stage, over all problems and for each size.

    The findings have no cautions yet. The names of a size's tables have a prefix such as "10d/".
    """
    summaries = with_imports_marked(study, runs, summary.summarise(study, runs))
    tests = comparisons.comparisons_table(study, runs)
    ranks = ranks_from_differences(
        pairwise_differences(study, runs, study.comparison.rank_by, "plain")
    )
    tables = _per_size_tables(study, runs, summaries, tests, ranks)
    for size in reported_sizes(study):
        size_study = restrict_to_size(study, size)
        labels = [problem.label for problem in size_study.problems]
        size_tables = _per_size_tables(
            size_study,
            runs,
            summaries[summaries["problem"].isin(labels)].reset_index(drop=True),
            comparisons.comparisons_for_subset(size_study, runs, tests),
            ranks[[problem.settings.dimensions == size for problem in study.problems]],
        )
        tables |= {size_folder(size) + name: table for name, table in size_tables.items()}
    return Findings(runs, tables, ranks, (), {"swarmstudy": __version__, "scipy": version("scipy")})


def _per_size_tables(
    study: Study, runs: AllRuns, summaries: pd.DataFrame, tests: pd.DataFrame, ranks: Floats
) -> TablesByName:
    """Return the kinds of table that are made both for all problems and for each size.

    They cover the problems in `study`. `ranks` is an array [problem, algorithm].
    """
    differences = pairwise_differences(
        study, runs, study.comparison.rank_by, study.comparison.differences
    )
    tables = {"summary": summaries, "comparisons": tests}
    return _add_listed_tables(
        study, runs, tables, per_size=True, problem_ranks=ranks, differences=differences
    )


def _add_listed_tables(
    study: Study, runs: AllRuns, tables: TablesByName, *, per_size: bool, **arguments: Any
) -> TablesByName:
    """Add the missing `OUTPUT_TABLES` that the study needs to `tables`, and return that dict.

    `per_size` selects either the kinds that are repeated for each size, or the other kinds. Each
    kind's `csv` is the text of a call that builds the table. The call's arguments are looked up by
    name among `tables`, `arguments`, `study` and `runs`.
    """
    for kind in output_tables.OUTPUT_TABLES:
        is_wanted = kind.per_size == per_size and kind.name not in tables and kind.only_if(study)
        if is_wanted and kind.csv and kind.csv != output_tables.BUILT_SEPARATELY:
            values = {**tables, **arguments, "study": study, "runs": runs}
            built = output_tables.call_builder("swarmstudy.analysis.tables", kind.csv, values)
            tables |= built if isinstance(built, dict) else {kind.name: built}
    return tables
