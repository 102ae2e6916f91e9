"""What figures by iteration share: they leave out code whose generations are not known."""

from matplotlib.figure import Figure

from swarmstudy.analysis.findings import Findings
from swarmstudy.report.figures import style
from swarmstudy.study.model import Study
from swarmstudy.study.problem import StudyProblem
from swarmstudy.text.wording import FEW_NAMES, listed

ALL_FAILED = "Every trial failed."
_NOTE_WIDTH = 50  # in characters


def looks_and_note(
    study: Study, findings: Findings, problem: StudyProblem
) -> tuple[list[style.Look], str]:
    """Those to draw, and a note on the others, if there are any."""
    cells = [
        (look, findings.runs[look.label, problem.label]) for look in style.recorded_looks(study)
    ]
    by_reason = {
        "every trial failed": [look for look, runs in cells if runs.all_failed],
        "the code marks no generations": [
            look for look, runs in cells if runs.counts_calls and not runs.all_failed
        ],
    }
    note = " ".join(
        f"Left out, as {reason}: {listed((look.name for look in looks), FEW_NAMES)}."
        for reason, looks in by_reason.items()
        if looks
    )
    kept = [look for look, runs in cells if not (runs.counts_calls or runs.all_failed)]
    return kept, style.wrapped(note, _NOTE_WIDTH)


def axis_title(name: str, note: str) -> str:
    return f"{name}\n\n{note}" if note else name


def only_note(title: str, note: str) -> Figure:
    """For a figure that would have nothing to show."""
    figure = style.new_figure(style.COLUMN, 0.7)
    style.figure_title(figure, title)
    figure.supxlabel(note, x=0.015, ha="left", size=7)
    return figure
