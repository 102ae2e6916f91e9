"""Run every statistic that a study asks for."""

from importlib.metadata import version

import pandas as pd

from swarmstudy import __version__
from swarmstudy.analysis.aggregate import failures_table
from swarmstudy.analysis.cautions import Evidence, cautions
from swarmstudy.analysis.clones import as_analysed, with_clones
from swarmstudy.analysis.csv_files import write_table
from swarmstudy.analysis.findings import Findings
from swarmstudy.analysis.replication import verdicts
from swarmstudy.analysis.replication.verdicts import comparable_figures
from swarmstudy.analysis.tables import anytime, comparisons, ranking, summary
from swarmstudy.analysis.tables.centre_bias import centre_bias
from swarmstudy.analysis.tables.imports import imported_tables, with_imports_marked
from swarmstudy.analysis.tables.tuning import tuning_tables
from swarmstudy.study.model import Study, folder_of, of_size, sizes_of
from swarmstudy.study.runs import AllRuns
from swarmstudy.trial.checks import Checks


def analyse(study: Study, runs: AllRuns, checks: Checks | None = None) -> Findings:
    study = as_analysed(study, runs)
    described = with_imports_marked(study, runs, summary.summarise(study, runs))
    compared = comparisons.comparisons_table(study, runs)
    ranks = ranking.ranks_of(ranking.differences_of(study, runs, study.comparison.rank_by, "plain"))
    tables = {
        **_across_problems(study, runs, described, compared),
        "best_points": with_imports_marked(study, runs, summary.best_points(study, runs)),
        "ert": anytime.expected_running_times(study, runs),
        "ecdf": anytime.runtime_distributions(study, runs),
        **imported_tables(study, runs),
    }
    tables |= tuning_tables(study, runs)
    if study.on_failure == "worst":
        tables["failures"] = failures_table(study, runs)
    for size in sizes_of(study):
        part = of_size(study, size)
        rows = described[described["problem"].isin([problem.label for problem in part.problems])]
        tests = comparisons.narrowed(part, runs, compared)
        found = _across_problems(part, runs, rows.reset_index(drop=True), tests)
        tables |= {folder_of(size) + name: table for name, table in found.items()}
    of_sizes = (tables[f"{folder_of(size)}comparisons"] for size in sizes_of(study))
    shown = comparisons.as_shown(compared, of_sizes)
    notes = []
    if study.published:
        tables["replication"] = verdicts.replicate(study, runs, shown)
        notes.append(verdicts.RULE)
        if left_out := comparable_figures(study, runs).left_out:
            notes.append(f"Not compared: {'; '.join(left_out)}.")
    versions = {"swarmstudy": __version__, "scipy": version("scipy")}
    checks = checks or Checks()
    doubts = cautions(Evidence(study, runs, shown, checks))
    return Findings(runs, tables, ranks, doubts, versions, tuple(notes), checks)


def write_tables(study: Study, findings: Findings) -> None:
    for name, table in findings.tables.items():
        file = study.output / "tables" / f"{name}.csv"
        write_table(with_clones(study, name, table), file, is_partial=bool(study.partial))


def _across_problems(
    study: Study, runs: AllRuns, described: pd.DataFrame, compared: pd.DataFrame
) -> dict[str, pd.DataFrame]:
    """The tables that each size gets too."""
    how = study.comparison
    differences = ranking.differences_of(study, runs, how.rank_by, how.differences)
    ranks = ranking.ranks_of(differences)
    tables = {
        "summary": described,
        "success": summary.success_grid(study, described),
        "comparisons": compared,
        "winners": comparisons.winners_grid(study, compared),
        "tally": comparisons.tally(compared),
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
