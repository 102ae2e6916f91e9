"""The types that all table readers share, and the detection of a table file's format.

The format is detected from the content and not from the extension, since files get renamed, and
MATLAB's `save -ascii` writes text to a `.mat` file.
"""

import re
import struct
import zipfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, NamedTuple

from swarmstudy.text import limits
from swarmstudy.text.faults import StudyError


class FileRow(NamedTuple):
    """The text of each cell in one row, and the row's line number in the file."""

    line: int
    cells: list[str]


class Cells(NamedTuple):
    """All rows of a text file or of a workbook's sheet, including any titles and notes."""

    rows: list[FileRow]
    separator: str  # between the cells of a text file; a tab for other formats
    unsaved: tuple[str, ...] = ()  # the cells, such as "B3", whose formula has no saved result


@dataclass(frozen=True)
class TableFile:
    """A user's file that holds a table."""

    path: Path
    name: str  # as shown to the user
    row_noun: str = field(default="line", kw_only=True)  # what messages call a row

    def error(self, message: str, line: int | None = None) -> StudyError:
        """Return an error whose message starts with the file's name and, if given, the line."""
        place = f"{self.name}, {self.row_noun} {line}" if line else self.name
        return StudyError(f"{place}: {message}")


BinaryFormat = Literal["workbook", "matlab", "numpy"]
TextFormat = Literal["json", "latex", "delimited"]

_SAVE_AS_V7 = "load it, and save it again with the option -v7"
_SAVE_AS_CSV = "save the results as CSV"
_READABLE: dict[bytes, BinaryFormat] = {b"MATLAB 5.0 MAT-file": "matlab", b"\x93NUMPY": "numpy"}
# For formats that we cannot read: a pattern for the first bytes, and the end of the message "the
# file is ...".
_UNREADABLE = {
    rb"MATLAB 7\.3": f"in MATLAB's format 7.3; {_SAVE_AS_V7}",
    rb"# Created by Octave|Octave-1-[LB]": f"in Octave's own format; {_SAVE_AS_V7}",
    rb"\xd0\xcf\x11\xe0": "an old .xls, or a workbook with a password; save it as plain .xlsx",
    rb"\x80[\x02-\x05]": f"a Python pickle, which could run code; {_SAVE_AS_CSV}",
    rb"\x89HDF": f"in HDF5 format; {_SAVE_AS_CSV}",
    rb"PAR1\x15|ARROW1\x00": f"in Parquet or Feather format; {_SAVE_AS_CSV}",
    rb"SQLite format 3": f"an SQLite database; {_SAVE_AS_CSV}",
    rb"%PDF-": "a PDF; paste its table into a text file",
    rb"\{\\rtf": "in Rich Text Format; paste its table into a text file",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "a picture; type its table into a text file",
    rb"Rar!\x1a|7z\xbc\xaf|BZh[1-9]1AY|\xfd7zXZ": "an archive or compressed; unpack it",
    rb"version https://git-lfs": "only a Git LFS pointer, and not the data; run `git lfs pull`",
}
# The start of a LaTeX table that is not commented out.
_TABULAR = re.compile(r"(?m)^[^%\n]*\\begin\s*\{(tabular[*xy]?|longtable)\}")
# How JSON may start: an object, a list of objects, a list of lists of numbers, or a list of numbers
# that fills the whole text.
_JSON = re.compile(r'\s*(\{\s*"|\[\s*\{|\[\s*\[[-+.,\deE\s]*\]\s*,|\[[-+.\deE\s]*,[^]]*\]\s*$)')
_MARKUP = re.compile(r"\s*<(\?xml|!doctype|html|table)", re.IGNORECASE)
_HEADER_BYTES = 1000


def detect_binary_format(file: TableFile) -> BinaryFormat | None:
    """Return the format of a binary file, or None if the file is text.

    Raise `StudyError` if the format is not supported or the file is too large.
    """
    with file.path.open("rb") as opened:
        start = opened.read(_HEADER_BYTES)
    for signature, description in _UNREADABLE.items():
        if re.match(signature, start):
            raise file.error(f"the file is {description}")
    if file.path.stat().st_size > limits.RESULTS_BYTES:
        raise file.error(f"the file is over the limit of {limits.RESULTS_BYTES:,} bytes")
    if start.startswith(b"PK\x03\x04"):  # a zip archive, as every .xlsx file is
        _refuse_other_documents(file)
        return "workbook"
    if _is_matlab_4(start):
        return "matlab"
    if matches := [kind for signature, kind in _READABLE.items() if start.startswith(signature)]:
        return matches[0]
    # A file is binary if over 1 in 25 bytes are control characters. Zero bytes are not counted,
    # since UTF-16 has many, and a file with UTF-16's byte-order mark is always taken for text.
    has_utf16_mark = start.startswith((b"\xff\xfe", b"\xfe\xff"))
    if not has_utf16_mark and len(re.findall(rb"[\x01-\x08\x0e-\x19]", start)) > len(start) / 25:
        raise file.error(f"the file is in an unsupported binary format; {_SAVE_AS_CSV}")
    return None


def detect_text_format(file: TableFile, text: str) -> TextFormat:
    """Return the format of a text file. Raise `StudyError` if it is HTML or XML."""
    if _MARKUP.match(text):
        raise file.error("the file is HTML or XML; paste its table into a text file")
    if _JSON.match(text):
        return "json"
    return "latex" if "\\begin" in text and _TABULAR.search(text) else "delimited"


def _refuse_other_documents(file: TableFile) -> None:
    """Raise `StudyError` if a zip archive is an OpenDocument, Word or PowerPoint file."""
    try:
        with zipfile.ZipFile(file.path) as archive:
            names = archive.namelist()
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        return  # `read_workbook` will report the damage
    if "mimetype" in names:
        raise file.error("the file is in OpenDocument format; save it as .xlsx")
    if any(name.startswith(("word/", "ppt/")) for name in names):
        raise file.error(
            "the file is a Word or PowerPoint document; paste its table into a text file"
        )


def _is_matlab_4(start: bytes) -> bool:
    """Return whether the bytes begin like MATLAB's format 4, which has no signature."""
    # The header is five 32-bit integers: type code, rows, columns, complex flag and name length.
    # The first variable's name follows. A little-endian file has a type code below 60.
    if len(start) < 20:
        return False
    type_code, _, _, is_complex, name_length = struct.unpack("<5I", start[:20])
    name = start[20 : 20 + name_length]
    return type_code < 60 and is_complex < 2 and bool(re.fullmatch(rb"[A-Za-z]\w*\x00", name))
