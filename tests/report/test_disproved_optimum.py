"""Once runs have beaten a stated optimum, the report gives no errors from it."""

import pytest
from support.results import really_run

from swarmstudy.analysis.aggregate import without_disproved_optima
from swarmstudy.analysis.analyse import analyse
from swarmstudy.report.figures import replication
from swarmstudy.report.methods import describe_problem


@pytest.mark.parametrize(
    ("optimum", "described", "drawn"),
    [
        (-50, "optimum -50 ·", {"Final error": 110}),
        (50, "optimum 50 as stated, which runs beat", {"Final value": 60}),
    ],
    ids=["not beaten", "beaten"],
)
def test_the_problems_facts_and_the_replications_axis(tmp_path, optimum, described, drawn):
    (tmp_path / "paper.csv").write_text("algorithm,problem,runs,mean,sd\nDE,ball,3,60,1\n")
    study, findings = really_run(
        tmp_path,
        seeds=3,
        stop={"evaluations": 200},
        algorithms={"DE": {"type": "de", "population": 8}},
        problems={"ball": {"function": "sphere", "dimensions": 1, "optimum": optimum}},
        published="paper.csv",
    )
    study = without_disproved_optima(study, findings.runs)
    assert described in describe_problem(study.problems[0])
    figure = replication.select(study, analyse(study, findings.runs), None)
    assert {axis: numbers[0].theirs for axis, numbers in figure.numbers.items()} == drawn
