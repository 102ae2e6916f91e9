"""What figures by iteration share: they leave out code whose generations are not known."""

from matplotlib.figure import Figure

from swarmstudy.analysis.findings import Findings
from swarmstudy.report.figures import style
from swarmstudy.study.model import Study
from swarmstudy.study.problem import StudyProblem
from swarmstudy.text.wording import FEW_NAMES, listed

_NOTE_WIDTH = 50  # in characters


def looks_and_note(
    study: Study, findings: Findings, problem: StudyProblem
) -> tuple[list[style.Look], str]:
    """Those to draw, and a note on the others, if there are any."""
    looks = style.recorded_looks(study)
    left_out = [look for look in looks if findings.runs[look.label, problem.label].counts_calls]
    names = listed((look.name for look in left_out), FEW_NAMES)
    note = f"Left out, as the code marks no generations: {names}." if left_out else ""
    return [look for look in looks if look not in left_out], style.wrapped(note, _NOTE_WIDTH)


def axis_title(name: str, note: str) -> str:
    return f"{name}\n\n{note}" if note else name


def only_note(title: str, note: str) -> Figure:
    """For a figure that would have nothing to show."""
    figure = style.new_figure(style.COLUMN, 0.7)
    style.figure_title(figure, title)
    figure.supxlabel(note, x=0.015, ha="left", size=7)
    return figure
