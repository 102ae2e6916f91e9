"""Run every statistic that a study asks for."""

from importlib.metadata import version

from swarmstudy.analysis import anytime, comparisons, ranking, replication, summary
from swarmstudy.analysis.aggregate import trials_table
from swarmstudy.analysis.bias import centre_bias
from swarmstudy.analysis.cautions import cautions
from swarmstudy.analysis.findings import Findings
from swarmstudy.analysis.runs import AllRuns
from swarmstudy.study.model import Study


def analyse(study: Study, runs: AllRuns) -> Findings:
    described = summary.summarise(study, runs)
    compared = comparisons.comparisons_table(study, runs)
    differences = ranking.differences_of(study, runs)
    ranks = ranking.ranks_of(differences)
    tables = {
        "summary": described,
        "success": summary.success_grid(study, described),
        "best_points": summary.best_points(study, runs),
        "comparisons": compared,
        "winners": comparisons.winners_grid(study, compared),
        "tally": comparisons.tally(compared),
        "ranks": ranking.mean_ranks(study, ranks),
        "friedman": ranking.friedman(ranks),
        "wilcoxon": ranking.wilcoxon(study, differences),
        "ert": anytime.expected_running_times(study, runs),
        "ecdf": anytime.runtime_distributions(study, runs),
    }
    notes = []
    if study.published:
        tables["replication"] = replication.replicate(study, trials_table(study, runs), compared)
        notes.append(replication.RULE)
        if left_out := replication.left_out(study):
            notes.append(f"Not compared: {'; '.join(left_out)}.")
    if "centre_bias" in study.audits:
        tables["bias"] = centre_bias(study, runs)
    versions = {name: version(name) for name in ("swarmstudy", "scipy", "statsmodels")}
    return Findings(runs, tables, ranks, cautions(study, runs, compared), versions, tuple(notes))
