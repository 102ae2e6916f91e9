"""The figures as the page holds them: within its own file, and small enough to be mailed."""

import base64
import io
from collections.abc import Mapping
from dataclasses import dataclass

from PIL import Image

from swarmstudy.report.contents import planned_figures
from swarmstudy.report.subjects import Part
from swarmstudy.study.model import Study
from swarmstudy.study.problem import StudyProblem

_PIXELS_PER_INCH = 145  # on the screen; makes the figures' text as large as the page's small print
_ROOM = 3_000_000  # bytes; if the PNG files take more, the page gets smaller copies
_COLOURS = 64


@dataclass(frozen=True)
class Picture:
    kind: str
    name: str
    caption: str
    problem: str | None  # the label of the one that it is about
    size: int | None  # of the problems that it sums up, if they are those of one size
    source: str
    width: int  # on the screen
    height: int


def pictures_of(study: Study, captions: Mapping[str, str]) -> list[Picture]:
    figures = planned_figures(study)
    paths = [study.output / "figures" / f"{figure.name}.png" for figure in figures]
    is_crowded = sum(path.stat().st_size for path in paths) > _ROOM
    return [
        Picture(
            figure.kind,
            figure.name,
            captions[figure.name],
            figure.subject.label if isinstance(figure.subject, StudyProblem) else None,
            figure.subject.size if isinstance(figure.subject, Part) else None,
            *_embedded(path.read_bytes(), is_crowded),
        )
        for figure, path in zip(figures, paths, strict=True)
    ]


def _embedded(content: bytes, shrink: bool) -> tuple[str, int, int]:
    """The address that holds the picture, and its size on the screen."""
    with Image.open(io.BytesIO(content)) as image:
        width, height = (round(n / image.info["dpi"][0] * _PIXELS_PER_INCH) for n in image.size)
        if shrink:
            copy, small = io.BytesIO(), image.resize((width, height), Image.Resampling.HAMMING)
            few = small.quantize(_COLOURS, Image.Quantize.FASTOCTREE)
            # White must stay white, though its nearest neighbours share its entry in the palette.
            palette = few.getpalette() or []
            few.putpalette([255 if level > 250 else level for level in palette])
            few.save(copy, "png")
            content = copy.getvalue()
    return f"data:image/png;base64,{base64.b64encode(content).decode()}", width, height
