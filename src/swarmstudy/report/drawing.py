"""Draw a study's figures, and of those only the ones whose data or code have changed.

A module in `figures` has `DRAWN_FOR` (see `subjects`), a `CAPTION`, and two functions:
`select(study, findings, subject)` gives the plain data that the figure shows, and `draw(data)`
draws it. Where the words depend on the data, `caption(data)` stands for `CAPTION`. A digest of the
data and of the module's source is kept inside the PNG, so the figures folder needs no other record.
"""

import dataclasses
import hashlib
import importlib
import io
import json
import logging
import warnings
from collections.abc import Container, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

import matplotlib
import numpy as np
from fontTools import subset  # type: ignore[import-untyped]
from matplotlib import font_manager
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image, PngImagePlugin

from swarmstudy.analysis.clones import in_stage
from swarmstudy.analysis.findings import Findings
from swarmstudy.fingerprints.our_code import fingerprint
from swarmstudy.report.contents import planned_figures
from swarmstudy.report.figures import style
from swarmstudy.report.our_files import is_ours
from swarmstudy.storage.cache import cache_path, cached
from swarmstudy.storage.files import content_digest, digest, write_atomically
from swarmstudy.study.model import Study
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.stages import MAIN, stages_of
from swarmstudy.system.processes import Worker

# Notes in a PNG of ours: the digest of its data and code, its own name, and its PDF's digest.
_DIGEST, _NAME, _PDF = "swarmstudy digest", "swarmstudy name", "swarmstudy pdf"
_PACKING = 3  # of a PNG: a tenth larger than at the usual level, in 60% of the time
_STAMP: dict[str, Any] = {
    **{"size": 34, "weight": "bold", "color": "#b00020", "alpha": 0.16, "rotation": 15},
    **{"ha": "center", "va": "center", "in_layout": False, "zorder": 100},
}
_WHOLE, _COMMON = "DejaVu Sans", "swarmstudy sans"
# ASCII, and the small letters of western Europe and of Greek. Each further one slows every PDF.
_LETTERS = [*range(0x20, 0x7F), *range(0xDF, 0x100), *range(0x3B1, 0x3CA)]
_SIGNS = "\u00a0×±·Δ¹²³−–∞→⁻⁰⁴⁵⁶⁷⁸⁹₀₁₂₃₄₅₆₇₈₉"
# For scripts that DejaVu lacks, where one of these is installed.
_FALLBACKS = ("Noto Sans CJK JP", "Noto Sans CJK SC", "Droid Sans Fallback", "Arial Unicode MS")


def draw_figures(study: Study, findings: Findings, processes: int = 1) -> dict[str, str]:
    """Bring the figures folder up to date, and return each figure's caption by its name."""
    folder = (study.output / "figures").absolute()  # a user's function may change directory
    stages = {stage: in_stage(study, findings, stage) for stage in stages_of(study)}
    problems = {problem.label: problem for problem in stages[MAIN][0].problems}
    captions, due, is_partial = {}, [], bool(study.partial)
    for figure in planned_figures(study):
        module, subject = _module(figure.kind), figure.subject
        subject = problems[subject.label] if isinstance(subject, StudyProblem) else subject
        data = module.select(*stages[figure.stage], subject)
        digest, notes = (
            _digest(module, [data, is_partial]),
            _notes_in(folder / f"{figure.name}.png"),
        )
        captions[figure.name] = (
            module.caption(data) if hasattr(module, "caption") else module.CAPTION
        )
        if notes.get(_DIGEST) != digest or not _is_its_pdf(folder / f"{figure.name}.pdf", notes):
            due.append((figure.kind, data, digest, folder, figure.name, is_partial))
    _remove_old_figures(folder, captions.keys())

    if processes > 1 and len(due) > 2:
        _draw_in_workers(due, processes)
    else:
        for job in due:
            _draw(*job)
    return captions


def _draw_in_workers(due: list[Any], processes: int) -> None:
    def draw_until_done(worker: Worker) -> None:
        with worker:
            for job in jobs:
                worker.call(_draw, *job)

    jobs = iter(due)
    font_families()  # first, since a forked worker inherits them
    workers = [Worker() for _ in range(processes)]
    with ThreadPoolExecutor(processes) as threads:
        list(threads.map(draw_until_done, workers))


def _remove_old_figures(folder: Path, current: Container[str]) -> None:
    """Remove the figures that we wrote and that the study no longer has.

    Each PNG of ours holds its own name, so a user's renamed copy is left alone.
    """
    for png in list(folder.rglob("*.png")):
        name = png.relative_to(folder).as_posix().removesuffix(".png")
        if name not in current and (notes := _notes_in(png)).get(_NAME) == name:
            if _is_its_pdf(png.with_suffix(".pdf"), notes):
                png.with_suffix(".pdf").unlink()
            if is_ours(png.with_suffix(".tex")):
                png.with_suffix(".tex").unlink()
            png.unlink()
            for parent in Path(name).parents[:-1]:
                with suppress(OSError):  # it is not empty
                    (folder / parent).rmdir()


def _is_its_pdf(pdf: Path, notes: Mapping[Any, Any]) -> bool:
    return pdf.is_file() and hashlib.sha256(pdf.read_bytes()).hexdigest() == notes.get(_PDF)


def _module(kind: str) -> ModuleType:
    return importlib.import_module(f"swarmstudy.report.figures.{kind}")


def _draw(kind: str, data: Any, digest: str, folder: Path, name: str, is_partial: bool) -> None:
    pdf, png = io.BytesIO(), io.BytesIO()
    with house_style():
        figure = _module(kind).draw(data)
        if is_partial:
            figure.text(0.5, 0.5, "PARTIAL", **_STAMP)
        canvas: Any = FigureCanvasAgg(figure)
        canvas.draw()
        pixels = Image.frombytes(
            "RGB", canvas.get_width_height(), canvas.buffer_rgba(), "raw", "RGBX"
        )
        figure.set_layout_engine(None)  # laid out once, for both formats
        figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
    notes = PngImagePlugin.PngInfo()
    notes.add_text(_DIGEST, digest)
    notes.add_text(_NAME, name)
    notes.add_text(_PDF, hashlib.sha256(pdf.getvalue()).hexdigest())
    pixels.save(png, "png", pnginfo=notes, dpi=(figure.dpi, figure.dpi), compress_level=_PACKING)
    # The PNG says that both files are current, so it is written last. A crash between the two
    # leaves an old PNG that does not match the new PDF, and both are drawn again.
    write_atomically(folder / f"{name}.pdf", pdf.getvalue())
    write_atomically(folder / f"{name}.png", png.getvalue())


@contextmanager
def house_style() -> Iterator[None]:
    """Our settings, whatever the user's own matplotlibrc says."""
    with matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(style.SETTINGS | {"font.family": font_families()})
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        yield


def _digest(module: ModuleType, data: Any) -> str:
    parts = [data, matplotlib.__version__, _code(module.__name__)]
    return hashlib.sha256(json.dumps(parts, default=_plain).encode()).hexdigest()


def _plain(value: Any) -> Any:
    if dataclasses.is_dataclass(value):
        return vars(value)
    array = np.asarray(value, dtype=float)
    return array.shape, hashlib.sha256(array.tobytes()).hexdigest()


@cache
def _code(module: str) -> str:
    """A fingerprint of the figure's module, this one, and what they import to analyse and draw.

    Code that evaluates a function is left out, since a change in it shows in the figure's data.
    """
    drawing = (
        "swarmstudy.report",
        "swarmstudy.analysis",
        "swarmstudy.study",
        "swarmstudy.search.grid",
    )
    return fingerprint([module, __name__], skip=lambda name: not name.startswith(drawing))


def _notes_in(path: Path) -> Mapping[Any, Any]:
    """Return the notes in a PNG, or none if it is missing or damaged."""
    try:
        with Image.open(path) as image:
            image.verify()
            return dict(image.info)
    except (OSError, SyntaxError):
        return {}


@cache
def font_families() -> list[str]:
    """Return the fonts for `font.family`. A character is taken from the first that has it.

    Cutting DejaVu's 6,000 glyphs down to those in use takes most of a PDF's time. So a copy with
    only the common characters comes first, and the whole font serves for the rest.
    """
    # Both chatter about tables and weights that a font lacks.
    for name in ("fontTools", "matplotlib.font_manager"):
        logging.getLogger(name).setLevel(logging.ERROR)
    manager, common = font_manager.fontManager, []
    with suppress(OSError):  # without a cache to write to, figures only take longer
        for weight in ("normal", "bold"):
            whole = manager.findfont(font_manager.FontProperties(family=_WHOLE, weight=weight))
            copy = str(_with_common_characters(Path(whole)))
            manager.ttflist.append(font_manager.FontEntry(copy, name=_COMMON, weight=weight))
        common = [_COMMON]
    installed = manager.get_font_names()
    return [*common, _WHOLE, *(name for name in _FALLBACKS if name in installed)]


def _with_common_characters(whole: Path) -> Path:
    file = cache_path(f"font-{digest(content_digest(whole), content_digest(Path(__file__)))}")
    content = cached(file, lambda: _cut_down(whole))
    # Matplotlib needs a plain file, without the checksum that shows the cached one to be whole.
    plain = file.with_suffix(".ttf")
    if not plain.is_file() or plain.read_bytes() != content:
        write_atomically(plain, content)
    return plain


def _cut_down(whole: Path) -> bytes:
    # Hints are for screens with few pixels, and FreeType would run them again for every text.
    options = subset.Options(
        glyph_names=True, legacy_kern=True, hinting=False, name_IDs=[0, 1, 2, 4, 6]
    )
    # The plain `kern` table spaces letters as well as these, and is far quicker to cut down.
    options.drop_tables += ["GPOS", "GSUB", "GDEF", "MATH"]
    copy = io.BytesIO()
    with subset.load_font(str(whole), options) as font:
        subsetter = subset.Subsetter(options)
        subsetter.populate(unicodes=_LETTERS, text=_SIGNS)
        subsetter.subset(font)
        font.save(copy)
    return copy.getvalue()
