"""Draw a study's figures as PNG and PDF files, skipping those that are up to date.

Each kind of figure is a module in `figures`. The module's `DRAWN_FOR` names a function that lists
subjects, such as the problems, and each subject gets a figure. The module's
`select(study, findings, subject)` returns the plain data to show, and its `draw(data)` returns the
Matplotlib figure. The caption is its `CAPTION`, or `caption(data)` if the text depends on the data.

A checksum of the data and of the drawing code is stored in the PNG's metadata, so no other record
is needed to tell whether a figure is up to date.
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

from swarmstudy.analysis.duplicates import results_at_stage
from swarmstudy.analysis.findings import Findings
from swarmstudy.fingerprints.our_code import fingerprint
from swarmstudy.report.contents import planned_figures
from swarmstudy.report.figures import style
from swarmstudy.report.our_files import is_generated
from swarmstudy.storage.cache import cache_path, cached
from swarmstudy.storage.files import checksum_of_strings, file_checksum, write_atomically
from swarmstudy.study.model import Study
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.stages import MAIN, stages_of
from swarmstudy.system.processes import Worker

# Metadata keys in our PNG files: the checksum of the figure's data and code, the figure's name,
# and the checksum of its PDF.
_CHECKSUM_KEY = "swarmstudy digest"
_NAME_KEY = "swarmstudy name"
_PDF_CHECKSUM_KEY = "swarmstudy pdf"
_PNG_COMPRESSION = 3  # 10% larger files than at the default level, in 60% of the time
_WATERMARK_STYLE: dict[str, Any] = {
    **{"size": 34, "weight": "bold", "color": "#b00020", "alpha": 0.16, "rotation": 15},
    **{"ha": "center", "va": "center", "in_layout": False, "zorder": 100},
}
_FULL_FONT, _SUBSET_FONT = "DejaVu Sans", "swarmstudy sans"
# The characters of the subset font: ASCII, lower-case western European and Greek letters, and some
# signs. Each further character slows down the writing of every PDF.
_LETTERS = [*range(0x20, 0x7F), *range(0xDF, 0x100), *range(0x3B1, 0x3CA)]
_SIGNS = "\u00a0×±·Δ¹²³−–∞→⁻⁰⁴⁵⁶⁷⁸⁹₀₁₂₃₄₅₆₇₈₉"
# Fonts for writing systems that DejaVu lacks. They are used if they are installed.
_FALLBACK_FONTS = (
    "Noto Sans CJK JP",
    "Noto Sans CJK SC",
    "Droid Sans Fallback",
    "Arial Unicode MS",
)


def draw_figures(study: Study, findings: Findings, processes: int = 1) -> dict[str, str]:
    """Draw the missing and outdated figures, delete obsolete ones, and return captions by name.

    Some figures are repeated for each stage (each budget, or share of a budget, at which the
    algorithms are compared). If trials are unfinished, the figures get a "PARTIAL" watermark.
    """
    folder = (study.output / "figures").absolute()  # a user's function may change directory
    results_by_stage = {
        stage: results_at_stage(study, findings, stage) for stage in stages_of(study)
    }
    # Figures use the problems as analysed, where an optimum that the runs beat counts as unknown.
    main_study, _ = results_by_stage[MAIN]
    analysed_problems = {problem.label: problem for problem in main_study.problems}
    captions, jobs, is_partial = {}, [], bool(study.partial_notes)
    for figure in planned_figures(study):
        module, subject = _figure_module(figure.kind), figure.subject
        subject = analysed_problems[subject.label] if isinstance(subject, StudyProblem) else subject
        data = module.select(*results_by_stage[figure.stage], subject)
        checksum = _figure_checksum(module, [data, is_partial])
        metadata = _read_png_metadata(folder / f"{figure.name}.png")
        captions[figure.name] = (
            module.caption(data) if hasattr(module, "caption") else module.CAPTION
        )
        if metadata.get(_CHECKSUM_KEY) != checksum or not _pdf_matches(
            folder / f"{figure.name}.pdf", metadata
        ):
            jobs.append((figure.kind, data, checksum, folder, figure.name, is_partial))
    _remove_old_figures(folder, captions.keys())

    if processes > 1 and len(jobs) > 2:
        _draw_in_workers(jobs, processes)
    else:
        for job in jobs:
            _draw_and_save(*job)
    return captions


def _draw_in_workers(jobs: list[Any], processes: int) -> None:
    """Call `_draw_and_save` with each tuple of arguments in `jobs`, in several processes."""

    def draw_until_done(worker: Worker) -> None:
        with worker:
            for job in remaining:
                worker.call(_draw_and_save, *job)

    remaining = iter(jobs)
    font_families()  # set up the fonts first, so that forked workers inherit them
    workers = [Worker() for _ in range(processes)]
    with ThreadPoolExecutor(processes) as threads:
        list(threads.map(draw_until_done, workers))


def _remove_old_figures(folder: Path, current_names: Container[str]) -> None:
    """Delete the generated figures that are not in `current_names`, and folders left empty.

    A generated PNG has its own name in its metadata, so a user's renamed copy is left alone. With
    the PNG go its PDF, if unchanged, and any generated .tex file of the same name.
    """
    for png in list(folder.rglob("*.png")):
        name = png.relative_to(folder).as_posix().removesuffix(".png")
        if (
            name not in current_names
            and (metadata := _read_png_metadata(png)).get(_NAME_KEY) == name
        ):
            if _pdf_matches(png.with_suffix(".pdf"), metadata):
                png.with_suffix(".pdf").unlink()
            if is_generated(png.with_suffix(".tex")):
                png.with_suffix(".tex").unlink()
            png.unlink()
            for parent in Path(name).parents[:-1]:
                with suppress(OSError):  # the folder is not empty
                    (folder / parent).rmdir()


def _pdf_matches(pdf: Path, png_metadata: Mapping[Any, Any]) -> bool:
    """Return whether the PDF exists and has the checksum recorded in the PNG's metadata."""
    expected = png_metadata.get(_PDF_CHECKSUM_KEY)
    return pdf.is_file() and hashlib.sha256(pdf.read_bytes()).hexdigest() == expected


def _figure_module(kind: str) -> ModuleType:
    return importlib.import_module(f"swarmstudy.report.figures.{kind}")


def _draw_and_save(
    kind: str, data: Any, checksum: str, folder: Path, name: str, is_partial: bool
) -> None:
    """Draw one figure and write it to the folder as a PDF, and as a PNG with our metadata."""
    pdf, png = io.BytesIO(), io.BytesIO()
    with figure_style():
        figure = _figure_module(kind).draw(data)
        if is_partial:
            figure.text(0.5, 0.5, "PARTIAL", **_WATERMARK_STYLE)
        canvas: Any = FigureCanvasAgg(figure)
        canvas.draw()
        pixels = Image.frombytes(
            "RGB", canvas.get_width_height(), canvas.buffer_rgba(), "raw", "RGBX"
        )
        figure.set_layout_engine(None)  # reuse the PNG's layout for the PDF
        figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
    metadata = PngImagePlugin.PngInfo()
    metadata.add_text(_CHECKSUM_KEY, checksum)
    metadata.add_text(_NAME_KEY, name)
    metadata.add_text(_PDF_CHECKSUM_KEY, hashlib.sha256(pdf.getvalue()).hexdigest())
    pixels.save(
        png, "png", pnginfo=metadata, dpi=(figure.dpi, figure.dpi), compress_level=_PNG_COMPRESSION
    )
    # Write the PNG last, since its metadata marks both files as current. A crash in between
    # leaves an old PNG that does not match the new PDF, and both are drawn again.
    write_atomically(folder / f"{name}.pdf", pdf.getvalue())
    write_atomically(folder / f"{name}.png", png.getvalue())


@contextmanager
def figure_style() -> Iterator[None]:
    """Apply the report's Matplotlib settings within the context, ignoring any matplotlibrc."""
    with matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(style.RC_PARAMS | {"font.family": font_families()})
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        yield


def _figure_checksum(module: ModuleType, data: Any) -> str:
    """Return a checksum of a figure's data, its drawing code and Matplotlib's version."""
    parts = [data, matplotlib.__version__, _code_fingerprint(module.__name__)]
    return hashlib.sha256(json.dumps(parts, default=_to_json).encode()).hexdigest()


def _to_json(value: Any) -> Any:
    """Return a form of a dataclass or array that JSON can hold. An array becomes a checksum."""
    if dataclasses.is_dataclass(value):
        return vars(value)
    array = np.asarray(value, dtype=float)
    return array.shape, hashlib.sha256(array.tobytes()).hexdigest()


@cache
def _code_fingerprint(module: str) -> str:
    """Return a hash of the source code that draws one kind of figure, ignoring comments.

    The hash covers `module`, this file, and the report, analysis, study and grid code that they
    import. Code that evaluates an objective is left out, since a change there shows in the figure's
    data.
    """
    included_prefixes = (
        "swarmstudy.report",
        "swarmstudy.analysis",
        "swarmstudy.study",
        "swarmstudy.search.grid",
    )
    return fingerprint([module, __name__], skip=lambda name: not name.startswith(included_prefixes))


def _read_png_metadata(path: Path) -> Mapping[Any, Any]:
    """Return the metadata of a PNG file, or {} if the file is missing or damaged."""
    try:
        with Image.open(path) as image:
            image.verify()
            return dict(image.info)
    except (OSError, SyntaxError):
        return {}


@cache
def font_families() -> list[str]:
    """Register a subset of DejaVu Sans with Matplotlib, and return the list for `font.family`.

    A character is taken from the first font that has it. Most of the time of writing a PDF goes on
    picking the glyphs to embed from DejaVu's 6,000. So the subset, which has only the common
    characters, comes first, then the full font, and then any fallback fonts.
    """
    # Silence the warnings about tables and weights that a font lacks.
    for name in ("fontTools", "matplotlib.font_manager"):
        logging.getLogger(name).setLevel(logging.ERROR)
    manager, subset_families = font_manager.fontManager, []
    with suppress(OSError):  # without a writable cache, use the full font, which is only slower
        for weight in ("normal", "bold"):
            full_font = manager.findfont(
                font_manager.FontProperties(family=_FULL_FONT, weight=weight)
            )
            subset_file = str(_cached_font_subset(Path(full_font)))
            manager.ttflist.append(
                font_manager.FontEntry(subset_file, name=_SUBSET_FONT, weight=weight)
            )
        subset_families = [_SUBSET_FONT]
    installed = manager.get_font_names()
    return [*subset_families, _FULL_FONT, *(name for name in _FALLBACK_FONTS if name in installed)]


def _cached_font_subset(full_font: Path) -> Path:
    """Return the path of a cached copy of the font that has only the common characters."""
    cache_file = cache_path(
        f"font-{checksum_of_strings(file_checksum(full_font), file_checksum(Path(__file__)))}"
    )
    content = cached(cache_file, lambda: _subset_font(full_font))
    # A cache file includes a checksum, so Matplotlib needs a copy with only the font in it.
    font_file = cache_file.with_suffix(".ttf")
    if not font_file.is_file() or font_file.read_bytes() != content:
        write_atomically(font_file, content)
    return font_file


def _subset_font(full_font: Path) -> bytes:
    """Return the content of a font file with only the characters in `_LETTERS` and `_SIGNS`."""
    # Drop the hinting, which is for low resolutions and which FreeType would run for every text.
    # The name IDs to keep are the copyright and the family, style, full and PostScript names.
    options = subset.Options(
        glyph_names=True, legacy_kern=True, hinting=False, name_IDs=[0, 1, 2, 4, 6]
    )
    # These tables are slow to subset, and the font's `kern` table is enough to space the letters.
    options.drop_tables += ["GPOS", "GSUB", "GDEF", "MATH"]
    copy = io.BytesIO()
    with subset.load_font(str(full_font), options) as font:
        subsetter = subset.Subsetter(options)
        subsetter.populate(unicodes=_LETTERS, text=_SIGNS)
        subsetter.subset(font)
        font.save(copy)
    return copy.getvalue()
