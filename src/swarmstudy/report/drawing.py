"""Draw a study's figures, and of those only the ones whose data or code have changed.

A module in `figures` has a `CAPTION`, `select(study, findings, subject)`, which gives the plain
data that the figure shows, and `draw(data)`. A digest of that data and of the module's source
is kept inside the PNG, so the figures folder needs no other record.
"""

import dataclasses
import hashlib
import importlib
import io
import json
import multiprocessing
import os
import re
import threading
import warnings
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

import matplotlib
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image, PngImagePlugin

from swarmstudy.analysis.findings import Findings
from swarmstudy.native.files import write_atomically
from swarmstudy.report import fonts
from swarmstudy.report.contents import planned_figures
from swarmstudy.report.figures import style
from swarmstudy.study.model import Study

_DIGEST = "swarmstudy digest"
_IMPORT = re.compile(r"^from (swarmstudy\.report[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


def draw_figures(study: Study, findings: Findings, processes: int = 1) -> dict[str, str]:
    """Bring the figures folder up to date, and return each figure's caption by its name."""
    folder = study.output / "figures"
    drawn = {path.stem: digest for path in folder.glob("*.png") if (digest := _digest_in(path))}
    captions, due = {}, []
    for figure in planned_figures(study):
        module = _module(figure.kind)
        data = module.select(study, findings, figure.subject)
        digest = _digest(module, data)
        captions[figure.name] = module.CAPTION
        if drawn.get(figure.name) != digest or not (folder / f"{figure.name}.pdf").exists():
            due.append((figure.kind, data, digest, folder / figure.name))
    for name in drawn.keys() - captions.keys():
        (folder / f"{name}.pdf").unlink(missing_ok=True)
        (folder / f"{name}.png").unlink()

    # Forked workers inherit the imports and fonts, which take longer than a figure does.
    if processes > 1 and len(due) > 2 and "fork" in multiprocessing.get_all_start_methods():
        fonts.families()
        forking = multiprocessing.get_context("fork")
        with ProcessPoolExecutor(processes, forking, _end_with_parent) as pool:
            list(pool.map(_draw, *zip(*due, strict=True)))
    else:
        for job in due:
            _draw(*job)
    return captions


def _end_with_parent() -> None:
    """A worker would otherwise wait for ever if the job were killed."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _module(kind: str) -> ModuleType:
    return importlib.import_module(f"swarmstudy.report.figures.{kind}")


def _draw(kind: str, data: Any, digest: str, stem: Path) -> None:
    pdf, png = io.BytesIO(), io.BytesIO()
    with _house_style():
        figure = _module(kind).draw(data)
        canvas: Any = FigureCanvasAgg(figure)
        canvas.draw()
        pixels = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
        figure.set_layout_engine(None)  # laid out once, for both formats
        figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
    notes = PngImagePlugin.PngInfo()
    notes.add_text(_DIGEST, digest)
    pixels.save(png, "png", pnginfo=notes, dpi=(figure.dpi, figure.dpi))
    # The PNG vouches for both files, so it goes first and comes back last.
    Path(f"{stem}.png").unlink(missing_ok=True)
    write_atomically(Path(f"{stem}.pdf"), pdf.getvalue())
    write_atomically(Path(f"{stem}.png"), png.getvalue())


@contextmanager
def _house_style() -> Iterator[None]:
    """Our settings, whatever the user's own matplotlibrc says."""
    with matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(style.SETTINGS | {"font.family": fonts.families()})
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        yield


def _digest(module: ModuleType, data: Any) -> str:
    parts = [
        data,
        matplotlib.__version__,
        _code(module.__name__),
        Path(__file__).read_text("utf-8"),
    ]
    return hashlib.sha256(json.dumps(parts, default=_plain).encode()).hexdigest()


def _plain(value: Any) -> Any:
    if dataclasses.is_dataclass(value):
        return vars(value)
    array = np.asarray(value, dtype=float)
    return array.shape, hashlib.sha256(array.tobytes()).hexdigest()


@cache
def _code(name: str) -> list[Any]:
    """The source of a module, and of the modules of `report` that it imports."""
    module = importlib.import_module(name)
    source = Path(str(module.__file__)).read_text("utf-8")
    imported = []
    for origin, names in _IMPORT.findall(source):
        is_package = hasattr(importlib.import_module(origin), "__path__")
        imported += [f"{origin}.{n}" for n in re.findall(r"\w+", names)] if is_package else [origin]
    return [source, *map(_code, imported)]


def _digest_in(path: Path) -> str | None:
    """None for a picture that is not ours, which is then left alone."""
    try:
        with Image.open(path) as image:
            return image.info.get(_DIGEST)
    except OSError:
        return None
