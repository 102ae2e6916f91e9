"""The fonts of the figures.

Cutting DejaVu's 6,000 glyphs down to those in use takes most of a PDF's time. So a
copy with only the common characters comes first, and the whole font serves for the rest.
"""

import io
import logging
from contextlib import suppress
from functools import cache
from pathlib import Path

from fontTools import subset  # type: ignore[import-untyped]
from matplotlib import font_manager

from swarmstudy.storage.cache import cache_path, cached
from swarmstudy.storage.files import content_digest, digest, write_atomically

_WHOLE, _COMMON = "DejaVu Sans", "swarmstudy sans"
_LETTERS = [*range(0x20, 0x180), *range(0x391, 0x3CA)]  # Latin and Greek
_SIGNS = "−–∞→⁻⁰⁴⁵⁶⁷⁸⁹₀₁₂₃₄₅₆₇₈₉"
# For scripts that DejaVu lacks, where one of these is installed.
_FALLBACKS = ("Noto Sans CJK JP", "Noto Sans CJK SC", "Droid Sans Fallback", "Arial Unicode MS")


@cache
def families() -> list[str]:
    """For `font.family`: a character is taken from the first of these that has it."""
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
    options = subset.Options(glyph_names=True, legacy_kern=True, name_IDs=[0, 1, 2, 4, 6])
    # The plain `kern` table spaces letters as well as these, and is far quicker to cut down.
    options.drop_tables += ["GPOS", "GSUB", "GDEF", "MATH"]
    copy = io.BytesIO()
    with subset.load_font(str(whole), options) as font:
        subsetter = subset.Subsetter(options)
        subsetter.populate(unicodes=_LETTERS, text=_SIGNS)
        subsetter.subset(font)
        font.save(copy)
    return copy.getvalue()
