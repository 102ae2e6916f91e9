"""Helpers for the figures of what was recorded during the runs, such as values at each iteration.

These figures leave out an algorithm whose trials all failed. Those with an axis of iterations also
leave out an algorithm whose code does not report where its iterations (generations) end, so that
only its calls of the objective were counted (`iterations_are_calls`).
"""

from matplotlib.figure import Figure

from swarmstudy.analysis.findings import Findings
from swarmstudy.report.figures import style
from swarmstudy.study.model import Study
from swarmstudy.study.problem import StudyProblem
from swarmstudy.text.wording import MAX_NAMES, join_names

ALL_FAILED = "Every trial failed."
_NOTE_WIDTH = 50  # in characters


def looks_and_note(
    study: Study, findings: Findings, problem: StudyProblem
) -> tuple[list[style.AlgorithmLook], str]:
    """Return the algorithms to draw against iterations, and a note on those that are left out.

    An algorithm is given as its look: its name, colour and marker. Imported algorithms are left out
    without a note. The note is wrapped, and may be empty.
    """
    runs_by_look = [
        (look, findings.runs[look.label, problem.label])
        for look in style.drawn_looks_with_trials(study)
    ]
    by_reason = {
        "every trial failed": [look for look, runs in runs_by_look if runs.all_failed],
        "the code marks no generations": [
            look for look, runs in runs_by_look if runs.iterations_are_calls and not runs.all_failed
        ],
    }
    note = " ".join(
        f"Left out, as {reason}: {join_names((look.name for look in looks), MAX_NAMES)}."
        for reason, looks in by_reason.items()
        if looks
    )
    drawn = [
        look for look, runs in runs_by_look if not (runs.iterations_are_calls or runs.all_failed)
    ]
    return drawn, style.wrap(note, _NOTE_WIDTH)


def label_with_note(name: str, note: str) -> str:
    """Return an axis label with the note, if there is one, below it."""
    return f"{name}\n\n{note}" if note else name


def message_figure(title: str, note: str) -> Figure:
    """Return a figure with only a title and a note, for when there is nothing to plot."""
    figure = style.new_figure(style.COLUMN_WIDTH, 0.7)  # width and height in inches
    style.set_figure_title(figure, title)
    figure.supxlabel(note, x=0.015, ha="left", size=7)
    return figure
