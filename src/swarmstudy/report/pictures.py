"""The figures that were drawn, as the page and a paper's LaTeX floats show them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from PIL import Image

from swarmstudy.report.contents import PlannedFigure
from swarmstudy.report.latex import SHARED_LABELS, caption, labels_of
from swarmstudy.report.our_files import MARK
from swarmstudy.report.phrases import PARTIAL, scope, stage_suffix
from swarmstudy.report.subjects import Part, Subject
from swarmstudy.study.contestant import Contestant
from swarmstudy.study.model import Study, of_size
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.runs import targets_of
from swarmstudy.study.stages import MAIN, Stage, at_stage

_PIXELS_PER_INCH = 167  # on the screen, where the widest figures then fill the page
_POINTS_PER_INCH = 72.27
_LEAST_SCALE = 0.85  # to which a figure is shrunk to stay in one column


@dataclass(frozen=True)
class Picture:
    kind: str
    name: str
    subject: Subject
    caption: str
    png: Path
    inches: tuple[float, float]
    stage: Stage = MAIN

    @property
    def problem(self) -> str | None:
        """The label of the one that it is about."""
        return self.subject.label if isinstance(self.subject, StudyProblem) else None

    @property
    def size(self) -> int | None:
        """Of the problems that it sums up, if they are those of one size."""
        return self.subject.size if isinstance(self.subject, Part) else None

    @property
    def width(self) -> int:
        """On the screen, as is the height."""
        return round(self.inches[0] * _PIXELS_PER_INCH)

    @property
    def height(self) -> int:
        return round(self.inches[1] * _PIXELS_PER_INCH)


def pictures_of(
    study: Study, figures: Iterable[PlannedFigure], captions: Mapping[str, str]
) -> list[Picture]:
    pictures = []
    for figure in figures:
        name, png = figure.name, study.output / "figures" / f"{figure.name}.png"
        with Image.open(png) as image:
            width, height = (pixels / image.info["dpi"][0] for pixels in image.size)
        text = PARTIAL + captions[name] if study.partial else captions[name]
        inches = width, height
        pictures.append(Picture(figure.kind, name, figure.subject, text, png, inches, figure.stage))
    return pictures


def float_of(study: Study, picture: Picture) -> str:
    """Return a LaTeX float. Only the paper knows how wide its columns are, so LaTeX chooses."""
    width = picture.inches[0] * _POINTS_PER_INCH
    file = picture.name.rpartition("/")[2]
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
        caption(paper_caption(study, picture), labels_of("fig", picture.name, study.name)),
        r"\end{\swarmfloat}",
    ]
    return "\n".join(lines) + "\n"


def paper_caption(study: Study, picture: Picture) -> str:
    """Return the caption with the problems and the budget that the figure is about."""
    title, *rest = picture.caption.removesuffix(".").split(". ")
    own = at_stage(study, picture.stage)
    stage = "" if picture.kind == "budgets" else stage_suffix(own)
    return ". ".join([f"{title}: {_about(own, picture)}{stage}", *rest]) + "."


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
