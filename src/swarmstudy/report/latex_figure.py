"""A figure as a LaTeX float. Only the paper knows how wide its columns are, so LaTeX chooses."""

from dataclasses import replace

from swarmstudy.report.latex import SHARED_LABELS, caption, labels_of
from swarmstudy.report.our_files import MARK
from swarmstudy.report.phrases import scope
from swarmstudy.report.pictures import Picture
from swarmstudy.report.subjects import Part
from swarmstudy.study.contestant import Contestant
from swarmstudy.study.model import Study
from swarmstudy.study.parts import of_size
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.runs import targets_of

_POINTS_PER_INCH = 72.27
_LEAST_SCALE = 0.85  # to which a figure is shrunk to stay in one column


def float_of(study: Study, picture: Picture) -> str:
    width = picture.inches[0] * _POINTS_PER_INCH
    file = picture.name.rpartition("/")[2]
    title, *rest = picture.caption.removesuffix(".").split(". ")
    text = ". ".join([f"{title}: {_about(study, picture)}", *rest]) + "."
    lines = [
        MARK,
        r"% Needs \usepackage{graphicx}, and LaTeX of 2020-10 or later.",
        *SHARED_LABELS,
        rf"\edef\swarmfloat{{figure\ifdim{_LEAST_SCALE * width:.0f}pt>\columnwidth*\fi}}%",
        # The PDF lies beside this file, wherever the paper has put the two.
        rf"\edef\swarmfile{{\ifx\CurrentFilePath\empty\else\CurrentFilePath/\fi {file}.pdf}}%",
        r"\begin{\swarmfloat}[!tp]\centering",
        rf"\includegraphics[width=\ifdim{width:.1f}pt>\linewidth\linewidth\else{width:.1f}pt\fi,",
        r"  height=0.85\textheight,keepaspectratio]{\swarmfile}",
        caption(text, labels_of("fig", picture.name, study.name)),
        r"\end{\swarmfloat}",
    ]
    return "\n".join(lines) + "\n"


def _about(study: Study, picture: Picture) -> str:
    """On the page, the heading above a figure tells this."""
    subject = picture.subject
    if isinstance(subject, StudyProblem):
        return study.names.problem(subject.label)
    if isinstance(subject, Contestant):
        return study.names.algorithm(subject.label)
    if isinstance(subject, int):  # of a runtime distribution, which needs error targets
        pooled = tuple(p for p in of_size(study, subject).problems if targets_of(p))
        return scope(replace(study, problems=pooled)) or f"{subject}-D"
    return scope(of_size(study, subject.size if isinstance(subject, Part) else None))
