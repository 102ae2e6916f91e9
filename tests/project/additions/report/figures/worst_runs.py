"""A figure for each problem. `report/subjects.py` has the other choices for `DRAWN_FOR`."""

from matplotlib.figure import Figure

from swarmstudy.analysis.findings import Findings
from swarmstudy.report.figures import style
from swarmstudy.study.model import Study
from swarmstudy.study.problem import StudyProblem

DRAWN_FOR = "problems_with_runs"
CAPTION = "The worst run of each algorithm."


def select(study: Study, findings: Findings, problem: StudyProblem) -> dict[str, float]:
    return {
        algorithm.label: float(findings.runs[algorithm.label, problem.label].final_loss.max())
        for algorithm in study.algorithms_with_runs
    }


def draw(worst: dict[str, float]) -> Figure:
    figure = style.new_figure(style.COLUMN_WIDTH, 2)
    figure.add_subplot().barh(list(worst), list(worst.values()))
    return figure
