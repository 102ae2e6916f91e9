"""Run every statistic that a study asks for."""

from collections.abc import Mapping
from dataclasses import replace
from importlib.metadata import version

import pandas as pd

from swarmstudy import __version__
from swarmstudy.analysis.cautions import Evidence, cautions
from swarmstudy.analysis.clones import as_analysed, with_clones
from swarmstudy.analysis.csv_files import write_table
from swarmstudy.analysis.differences import differences_of, ranks_of
from swarmstudy.analysis.findings import Findings
from swarmstudy.analysis.replication import verdicts
from swarmstudy.analysis.replication.verdicts import comparable_figures
from swarmstudy.analysis.tables import anytime, comparisons, ranking, summary
from swarmstudy.analysis.tables.centre_bias import centre_bias
from swarmstudy.analysis.tables.imports import imported_tables, with_imports_marked
from swarmstudy.analysis.tables.trials import failures_table, trials_table
from swarmstudy.analysis.tables.tuning import tuning_tables
from swarmstudy.study.model import Study, folder_of, of_size, sizes_of
from swarmstudy.study.runs import AllRuns, Floats
from swarmstudy.study.stages import MAIN, Stage, at_stage, stages_of
from swarmstudy.trial.checks import Checks


def analyse_stages(
    study: Study, runs: Mapping[Stage, AllRuns], checks: Mapping[int | None, Checks]
) -> Findings:
    """Return the findings at the main stage, which hold those at the others."""
    stages = {}
    for each in study.each_budget:
        whole = runs[Stage(each.budget)]
        stages[Stage(each.budget)] = analyse(each, whole, checks.get(each.budget))
        for share in each.comparison.at:
            stage = Stage(each.budget, share)
            shortened = at_stage(as_analysed(each, whole), Stage(share=share))
            stages[stage] = _compared(shortened, runs[stage])
    if not study.budgets:
        return replace(stages.pop(MAIN), stages=stages)
    main = stages[Stage(study.budget)]
    tables = dict(main.tables)
    for folder in map(folder_of, (None, *sizes_of(study))):
        rows = [
            (budget, *row)
            for budget in study.budgets
            for row in stages[Stage(budget)].tables[f"{folder}ranks"].to_numpy().tolist()
        ]
        tables[f"{folder}budgets"] = pd.DataFrame(
            rows, columns=["budget", "algorithm", "mean_rank"]
        )
    return replace(main, tables=tables, stages=stages)


def analyse(study: Study, runs: AllRuns, checks: Checks | None = None) -> Findings:
    """Return all that is found at the end of one budget."""
    study = as_analysed(study, runs)
    found = _compared(study, runs)
    tables = {
        **found.tables,
        "best_points": with_imports_marked(study, runs, summary.best_points(study, runs)),
        "ert": anytime.expected_running_times(study, runs),
        "ecdf": anytime.runtime_distributions(study, runs),
        **imported_tables(study, runs),
    }
    tables |= tuning_tables(study, runs)
    if study.on_failure == "worst":
        tables["failures"] = failures_table(study, runs)
    of_sizes = (tables[f"{folder_of(size)}comparisons"] for size in sizes_of(study))
    shown = comparisons.as_shown(tables["comparisons"], of_sizes)
    notes = []
    if study.published:
        tables["replication"] = verdicts.replicate(study, runs, shown)
        notes.append(verdicts.RULE)
        if left_out := comparable_figures(study, runs).left_out:
            notes.append(f"Not compared: {'; '.join(left_out)}.")
    checks = checks or Checks()
    doubts = cautions(Evidence(study, runs, shown, checks))
    return replace(
        found, tables=tables, cautions=doubts, replication_notes=tuple(notes), checks=checks
    )


def write_tables(study: Study, findings: Findings) -> None:
    """Write the CSV tables of every stage, apart from the main stage's table of trials."""
    for stage in stages_of(study):
        own, found = at_stage(study, stage), findings.at(study, stage)
        tables = dict(found.tables)
        if stage.budget and not stage.share:
            tables["trials"] = trials_table(own, found.runs)
        for name, table in tables.items():
            file = study.output / "tables" / f"{stage.folder}{name}.csv"
            write_table(with_clones(own, name, table), file, is_partial=bool(study.partial))


def _compared(study: Study, runs: AllRuns) -> Findings:
    """Return the tests and ranks, of all problems and of each size. Every stage has these."""
    described = with_imports_marked(study, runs, summary.summarise(study, runs))
    compared = comparisons.comparisons_table(study, runs)
    ranks = ranks_of(differences_of(study, runs, study.comparison.rank_by, "plain"))
    tables = _across_problems(study, runs, described, compared, ranks)
    for size in sizes_of(study):
        part = of_size(study, size)
        rows = described[described["problem"].isin([problem.label for problem in part.problems])]
        tests = comparisons.narrowed(part, runs, compared)
        own_ranks = ranks[[problem.settings.dimensions == size for problem in study.problems]]
        found = _across_problems(part, runs, rows.reset_index(drop=True), tests, own_ranks)
        tables |= {folder_of(size) + name: table for name, table in found.items()}
    return Findings(runs, tables, ranks, (), {"swarmstudy": __version__, "scipy": version("scipy")})


def _across_problems(
    study: Study, runs: AllRuns, described: pd.DataFrame, compared: pd.DataFrame, ranks: Floats
) -> dict[str, pd.DataFrame]:
    """The tables that each size gets too."""
    how = study.comparison
    differences = differences_of(study, runs, how.rank_by, how.differences)
    tally = comparisons.tally(compared)
    tables = {
        "summary": described,
        "success": summary.success_grid(study, described),
        "comparisons": compared,
        "winners": comparisons.winners_grid(study, compared),
        "tally": tally,
        "effects": comparisons.effects_table(study, runs, tally),
        "ranks": ranking.mean_ranks(study, ranks),
        "friedman": ranking.friedman(ranks),
        "wilcoxon": ranking.wilcoxon(study, differences),
        "scores": anytime.total_scores(described),
    }
    if how.reference is not None:
        tables["control"] = ranking.control(study, runs)
    if "centre_bias" in study.audits:
        tables |= centre_bias(study, runs)
    return tables
