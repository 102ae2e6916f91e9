"""Kinds of contestant that the package has never heard of get the whole analysis and report."""

import json
import math
from dataclasses import dataclass, field, replace

import numpy as np
import pytest
from scipy import stats
from support.stored import store_all_trials

from swarmstudy.analysis.aggregate import read_runs
from swarmstudy.analysis.analyse import analyse
from swarmstudy.analysis.final_results import average_loss
from swarmstudy.analysis.tables.trials import trials_table
from swarmstudy.report import contents
from swarmstudy.report.drawing import draw_figures
from swarmstudy.report.methods import methods_paragraph
from swarmstudy.report.publish import publish
from swarmstudy.report.tables import formatted_tables
from swarmstudy.study.build_runs import runs_from_summary
from swarmstudy.study.contestant import Contestant, Provenance
from swarmstudy.study.runs import RunSummary
from swarmstudy.study_file.reader import load_study
from swarmstudy.tabular.rounding import Precision, Rounding
from swarmstudy.trial import kinds
from swarmstudy.trial.kinds.interface import Kind
from swarmstudy.trial.own import problem_handle
from swarmstudy.trial.settings import AlgorithmSettings

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
THREE_DIGITS = Rounding(Precision(digits=3), Precision(digits=3))


@dataclass(frozen=True)
class PaperTable(Contestant):
    summaries: dict = field(default_factory=dict)  # by problem

    has_runs = False
    name_suffix = "summary"
    methods_note = "Of {names}, only a table of means is known."

    def runs_on(self, problem, share):
        return runs_from_summary(problem, self.summaries[problem.label], rounding=THREE_DIGITS)

    def provenance_on(self, problem):
        return Provenance("paper.csv", problem.label, "errors", "")


def table(label, means, **known):
    summaries = {name: RunSummary(mean, **known) for name, mean in means.items()}
    return PaperTable(label, label, label, import_description="Typed in.", summaries=summaries)


def study_in(folder, **keys):
    usual = {
        "output": str(folder / "results"),
        "seeds": 8,
        "stop": {"evaluations": 200, "error": 1e-3},
        "algorithms": {"DE": {"type": "de", "population": 8}},
        "problems": {
            "ball": {"function": "sphere", "dimensions": 3},
            "truss": {"function": "three_bar_truss", "stop": {"error": 1e-6}},
            "hill": {"function": "inverted_sphere", "dimensions": 2},
        },
    }
    (folder / "study.yaml").write_text(json.dumps(usual | keys))
    return load_study(folder / "study.yaml")


def reported(study):
    findings = analyse(study, read_runs(study))
    assert set(findings.tables) == set(contents.csv_tables(study))
    publish(study, findings, draw_figures(study, findings))
    return findings


def test_summaries_beside_runs(tmp_path):
    study = study_in(tmp_path, comparison={"reference": "DE", "test": "mann_whitney"})
    store_all_trials(study)
    alone = analyse(study, read_runs(study))
    ours = {label: alone.runs["DE", label].final_loss for label in ("ball", "truss", "hill")}
    # One paper has our own means, as it would print them. The other's are far worse.
    same = table("Same", {name: float(f"{errors.mean():.3g}") for name, errors in ours.items()})
    worse = table("Worse", dict.fromkeys(ours, 5000.0), sd=900.0, count=30, optimum=0.0)
    study = replace(study, algorithms=(same, *study.algorithms, worse))
    findings = reported(study)

    assert findings.ranks.tolist() == [[1.5, 1.5, 3]] * 3
    tests = findings.tables["comparisons"]
    assert set(tests["other"]) == {"Worse"} and set(tests["test"]) == {"welch"}
    for errors, p in zip(ours.values(), tests["p"], strict=True):
        mean = float(f"{errors.mean():.3g}")
        peer = stats.ttest_ind_from_stats(mean, errors.std(ddof=1), 8, 5000, 900, 30, False)
        assert p == pytest.approx(peer.pvalue, rel=1e-6, abs=0)
    described = findings.rows_by("summary", "algorithm", "problem")
    assert described["Worse", "hill"]["mean"] == -5000
    assert described["Worse", "ball"]["error_sem"] == 900 / math.sqrt(30)
    assert findings.tables["scores"]["cec_score"].isna().all()
    assert not any("normal" in caution.fact for caution in findings.cautions)
    assert set(trials_table(study, findings.runs)["algorithm"]) == {"DE"}

    main_table = formatted_tables(study, findings)["summary"]
    assert [cell.mark for cell in main_table.rows[0][1:]] == ["", "", "●"]
    assert (main_table.rows[0][3].text, main_table.rows[0][3].below) == ("5.00e+03", "(9.00e+02)")
    assert "Welch's t-test" in main_table.note
    answer = (study.output / "answer.txt").read_text()
    assert "Worse 3.00 0 0 3" in " ".join(answer.split())
    assert "There is no test of DE against Same on ball, truss and hill." in answer
    methods = methods_paragraph(study, findings)
    assert "Of Same and Worse, only a table of means is known." in methods
    assert "using Welch's t-test" in methods and "A summary gives no effect size." in methods


def test_summaries_alone(tmp_path):
    study = study_in(tmp_path)
    papers = [
        table(name, {p.label: mean for p in study.problems})
        for name, mean in zip("AB", (2.0, 1.0), strict=True)
    ]
    study = replace(study, algorithms=tuple(papers), settings={})
    findings = reported(study)
    assert findings.tables["comparisons"].empty
    assert "On each problem we compared" not in methods_paragraph(study, findings)
    answer = (study.output / "answer.txt").read_text()
    assert answer.startswith("B ranks first over the 3 problems.")
    assert "error target" not in answer


@pytest.mark.parametrize(
    ("optimum", "error", "compared_as"),
    [(0.0, 1e-5, 0.0), (0.0, 0.5, 0.5), (50.0, 0.5, 50.5)],
    ids=["within the target", "beyond it", "from an optimum that our runs disprove"],
)
def test_a_summary_counts_as_its_runs_would(tmp_path, optimum, error, compared_as):
    study = study_in(
        tmp_path, problems={"ball": {"function": "sphere", "dimensions": 1, "optimum": optimum}}
    )
    store_all_trials(study)
    paper = table("Paper", {"ball": error}, optimum=optimum)
    runs = read_runs(replace(study, algorithms=(*study.algorithms, paper)))
    assert average_loss(runs["Paper", "ball"], "mean") == compared_as


@dataclass(frozen=True)
class Program:
    """Stands for an algorithm in another language."""

    __name__ = "Program"


class InAnotherLanguage(Kind):
    def defaults(self):
        return {"speed": 3}

    def fingerprint(self):
        return "its code"

    def versions(self):
        return {"Babel": "9.1"}

    def origin(self, versions):
        return f"a program for Babel {versions['Babel']}"

    def load_search(self, settings, seed, host):
        problem = problem_handle.ProblemHandle(host, settings)
        points = np.random.default_rng(seed).uniform(problem.lower, problem.upper, (50, 2))
        return lambda: problem_handle.run_algorithm(lambda: problem(points), problem)


def test_a_new_kind_that_is_run_here(tmp_path, monkeypatch):
    monkeypatch.setitem(kinds._KINDS, Program, InAnotherLanguage)
    study = study_in(tmp_path, problems={"hill": {"function": "inverted_sphere", "dimensions": 2}})
    settings = replace(study.settings["DE", "hill"], algorithm=AlgorithmSettings(Program()))
    study = replace(study, settings={("DE", "hill"): settings})
    store_all_trials(study)
    findings = reported(study)
    assert "DE is a program for Babel 9.1." in methods_paragraph(study, findings)
    (row,) = formatted_tables(study, findings)["parameters"].rows
    assert [cell.text for cell in row] == ["DE", "own code", "speed\u00a0=\u00a03"]
    assert any("75% of its budget unspent" in caution.fact for caution in findings.cautions)
