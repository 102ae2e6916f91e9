"""Describe the figure files that have been drawn, and write the LaTeX that includes them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from PIL import Image

from swarmstudy.report.contents import PlannedFigure
from swarmstudy.report.latex import LABEL_MACRO, caption, latex_labels
from swarmstudy.report.our_files import GENERATED_COMMENT
from swarmstudy.report.phrases import PARTIAL_PREFIX, describe_problems, stage_suffix
from swarmstudy.report.subjects import ProblemSet, Subject
from swarmstudy.study.contestant import Contestant
from swarmstudy.study.model import Study, restrict_to_size
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.runs import coco_targets
from swarmstudy.study.stages import MAIN, Stage, at_stage

_PIXELS_PER_INCH = 167  # chosen so that the widest figures fill the HTML page
_POINTS_PER_INCH = 72.27  # TeX's points
_MIN_SCALE = 0.85  # a figure is shrunk at most this far to stay in one column of a paper


@dataclass(frozen=True)
class Picture:
    """A figure that has been drawn, with what is needed to show it on the page or in a paper."""

    kind: str  # the name of its module in `figures`
    name: str  # its path within the figures folder, without the extension
    subject: Subject  # what it is drawn for, such as a problem or an algorithm
    caption: str
    png: Path
    inches: tuple[float, float]  # width and height
    stage: Stage = MAIN  # the budget, or share of a budget, whose results it shows

    @property
    def problem(self) -> str | None:
        """Return the label of the figure's problem, or None if it is not about a single problem."""
        return self.subject.label if isinstance(self.subject, StudyProblem) else None

    @property
    def size(self) -> int | None:
        """Return the number of dimensions that a `ProblemSet` subject is limited to, or None."""
        return self.subject.size if isinstance(self.subject, ProblemSet) else None

    @property
    def width(self) -> int:
        """Return the width on the HTML page, in pixels."""
        return round(self.inches[0] * _PIXELS_PER_INCH)

    @property
    def height(self) -> int:
        """Return the height on the HTML page, in pixels."""
        return round(self.inches[1] * _PIXELS_PER_INCH)


def load_pictures(
    study: Study, figures: Iterable[PlannedFigure], captions: Mapping[str, str]
) -> list[Picture]:
    """Return a `Picture` for each figure, with its width and height read from its PNG file.

    `captions` is by figure name. Captions are marked as partial if some trials are unfinished.
    """
    pictures = []
    for figure in figures:
        name, png = figure.name, study.output / "figures" / f"{figure.name}.png"
        with Image.open(png) as image:
            width, height = (pixels / image.info["dpi"][0] for pixels in image.size)
        text = PARTIAL_PREFIX + captions[name] if study.partial_notes else captions[name]
        inches = width, height
        pictures.append(Picture(figure.kind, name, figure.subject, text, png, inches, figure.stage))
    return pictures


def latex_figure(study: Study, picture: Picture) -> str:
    """Return the LaTeX float that includes the picture's PDF, with its caption and labels.

    The paper's column width is not known here, so the LaTeX code itself chooses between a float
    within a column (`figure`) and one that spans the page (`figure*`).
    """
    width = picture.inches[0] * _POINTS_PER_INCH
    file = picture.name.rpartition("/")[2]
    lines = [
        GENERATED_COMMENT,
        r"% Needs \usepackage{graphicx}, and LaTeX of 2020-10 or later.",
        *LABEL_MACRO,
        rf"\edef\swarmfloat{{figure\ifdim{_MIN_SCALE * width:.0f}pt>\columnwidth*\fi}}%",
        # The PDF lies beside the LaTeX file, wherever the user has put the two.
        rf"\edef\swarmfile{{\ifx\CurrentFilePath\empty\else\CurrentFilePath/\fi {file}.pdf}}%",
        r"\begin{\swarmfloat}[!tp]\centering",
        rf"\includegraphics[width=\ifdim{width:.1f}pt>\linewidth\linewidth\else{width:.1f}pt\fi,",
        r"  height=0.85\textheight,keepaspectratio]{\swarmfile}",
        caption(paper_caption(study, picture), latex_labels("fig", picture.name, study.name)),
        r"\end{\swarmfloat}",
    ]
    return "\n".join(lines) + "\n"


def paper_caption(study: Study, picture: Picture) -> str:
    """Return the caption for a paper, with the subject and budget added to the first sentence."""
    title, *rest = picture.caption.removesuffix(".").split(". ")
    stage_study = at_stage(study, picture.stage)
    # The "budgets" figure shows all budgets at once, so its caption names none.
    suffix = "" if picture.kind == "budgets" else stage_suffix(stage_study)
    return ". ".join([f"{title}: {_describe_subject(stage_study, picture)}{suffix}", *rest]) + "."


def _describe_subject(study: Study, picture: Picture) -> str:
    """Return the name of the problem, algorithm or set of problems that the figure shows.

    Only a paper's caption needs the name. On the HTML page, it is in the heading above the figure.
    """
    subject = picture.subject
    if isinstance(subject, StudyProblem):
        return study.names.problem(subject.label)
    if isinstance(subject, Contestant):
        return study.names.algorithm(subject.label)
    if isinstance(subject, int):
        # The figure pools the problems that have this many dimensions and COCO's error targets.
        pooled = tuple(p for p in restrict_to_size(study, subject).problems if coco_targets(p))
        return describe_problems(replace(study, problems=pooled)) or f"{subject}-D"
    return describe_problems(
        restrict_to_size(study, subject.size if isinstance(subject, ProblemSet) else None)
    )
