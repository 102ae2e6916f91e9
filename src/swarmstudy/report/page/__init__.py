"""The report as one HTML file, with its pictures and style inside and no script."""

import base64
import io
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined
from PIL import Image

from swarmstudy.analysis.findings import Findings
from swarmstudy.analysis.wording import count
from swarmstudy.report import methods
from swarmstudy.report.answer import answer, problem_verdict
from swarmstudy.report.contents import planned_figures
from swarmstudy.report.tables.model import Table
from swarmstudy.report.tables.verdicts import comparisons_by_problem
from swarmstudy.study.model import Problem, Study

_MOST_UNFOLDED = 20  # with more problems, each starts folded
_PIXELS_PER_INCH = 145  # on the screen; makes the figures' text as large as the page's small print
_PROBLEM_TABLES = (
    "values",
    "intervals",
    "evaluations",
    "iterations",
    "seconds",
    "ert",
    "best_points",
)


@dataclass(frozen=True)
class Picture:
    kind: str
    name: str
    caption: str
    source: str
    width: int
    height: int


def render_page(
    study: Study, findings: Findings, tables: Mapping[str, Table], captions: Mapping[str, str]
) -> str:
    general: list[Picture] = []
    by_problem: dict[str, list[Picture]] = {problem.label: [] for problem in study.problems}
    for figure in planned_figures(study):
        path = study.output / "figures" / f"{figure.name}.png"
        place = by_problem[figure.subject.label] if isinstance(figure.subject, Problem) else general
        place.append(Picture(figure.kind, figure.name, captions[figure.name], *_embedded(path)))

    details = [comparisons_by_problem(study, findings), *(tables[name] for name in _PROBLEM_TABLES)]
    problems = [
        {
            "label": problem.label,
            "folder": problem.folder,
            "facts": methods.describe(problem),
            "verdict": problem_verdict(study, findings, index),
            "pictures": by_problem[problem.label],
            "tables": [table.only(problem.label) for table in details],
        }
        for index, problem in enumerate(study.problems)
    ]
    runs = len(study.algorithms) * sum(len(problem.seeds) for problem in study.problems)
    size = (len(study.algorithms), "algorithm"), (len(study.problems), "problem"), (runs, "run")
    environment = Environment(
        loader=PackageLoader(__name__, "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template("report.html").render(
        name=study.name,
        size=" · ".join(count(*part) for part in size),
        answer=answer(study, findings),
        findings=findings,
        tables=tables,
        pictures=general,
        problems=problems,
        unfolded=len(problems) <= _MOST_UNFOLDED,
        methods=methods.paragraph(study, findings),
        parameters=methods.parameters(study),
    )


def _embedded(path: Path) -> tuple[str, int, int]:
    """The address that holds the picture, and its size on the screen."""
    content = path.read_bytes()
    with Image.open(io.BytesIO(content)) as image:
        width, height = (round(n / image.info["dpi"][0] * _PIXELS_PER_INCH) for n in image.size)
    return f"data:image/png;base64,{base64.b64encode(content).decode()}", width, height
