"""Helpers for the figures that show details recorded during the runs, such as each iteration.

These figures leave out an algorithm whose trials all failed. Those with an axis of iterations also
leave out one whose code does not report where its generations end.
"""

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
    """Return the looks (names and colours) of the algorithms to draw, and a note on the rest."""
    runs_by_look = [
        (look, findings.runs[look.label, problem.label]) for look in style.recorded_looks(study)
    ]
    by_reason = {
        "every trial failed": [look for look, runs in runs_by_look if runs.all_failed],
        "the code marks no generations": [
            look for look, runs in runs_by_look if runs.counts_calls and not runs.all_failed
        ],
    }
    note = " ".join(
        f"Left out, as {reason}: {listed((look.name for look in looks), FEW_NAMES)}."
        for reason, looks in by_reason.items()
        if looks
    )
    drawn = [look for look, runs in runs_by_look if not (runs.counts_calls or runs.all_failed)]
    return drawn, style.wrapped(note, _NOTE_WIDTH)


def axis_title(name: str, note: str) -> str:
    return f"{name}\n\n{note}" if note else name


def only_note(title: str, note: str) -> Figure:
    """Return a figure with only a title and a note, for when there is nothing to plot."""
    figure = style.new_figure(style.COLUMN, 0.7)
    style.figure_title(figure, title)
    figure.supxlabel(note, x=0.015, ha="left", size=7)
    return figure
