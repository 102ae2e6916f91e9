"""Recognise what kind of file holds a table, before any parser sees it.

The content decides, since files get renamed, and MATLAB's `save -ascii` writes text under `.mat`.
"""

import re
import struct
import zipfile
from typing import Literal

from swarmstudy.tabular.file import TableFile
from swarmstudy.text import limits

BinaryKind = Literal["workbook", "matlab", "numpy"]
TextKind = Literal["json", "latex", "delimited"]

_SAVE_AS_V7 = "load it, and save it again with the option -v7"
_SAVE_AS_CSV = "save the results as CSV"
_READABLE: dict[bytes, BinaryKind] = {b"MATLAB 5.0 MAT-file": "matlab", b"\x93NUMPY": "numpy"}
# What a file is, and what to do about it, by how its bytes begin.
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
    rb"version https://git-lfs": "only Git LFS's pointer to the real one; run `git lfs pull`",
}
_TABULAR = re.compile(r"(?m)^[^%\n]*\\begin\s*\{(tabular[*xy]?|longtable)\}")
_JSON = re.compile(r'\s*(\{\s*"|\[\s*\{|\[\s*\[[-+.,\deE\s]*\]\s*,|\[[-+.\deE\s]*,[^]]*\]\s*$)')
_MARKUP = re.compile(r"\s*<(\?xml|!doctype|html|table)", re.IGNORECASE)
_BYTES_TO_JUDGE = 1000


def binary_kind_of(file: TableFile) -> BinaryKind | None:
    """Return None for a text file. Raise StudyError for a kind that is not read."""
    with file.path.open("rb") as opened:
        start = opened.read(_BYTES_TO_JUDGE)
    for signature, description in _UNREADABLE.items():
        if re.match(signature, start):
            raise file.error(f"the file is {description}")
    if file.path.stat().st_size > limits.RESULTS_BYTES:
        raise file.error(f"the file is over the limit of {limits.RESULTS_BYTES:,} bytes")
    if start.startswith(b"PK\x03\x04"):
        _refuse_other_documents(file)
        return "workbook"
    if _is_matlab_4(start):
        return "matlab"
    if kinds := [kind for signature, kind in _READABLE.items() if start.startswith(signature)]:
        return kinds[0]
    # UTF-16 has many zero bytes, but text in any encoding has few other control characters.
    is_unicode = start.startswith((b"\xff\xfe", b"\xfe\xff"))
    if not is_unicode and len(re.findall(rb"[\x01-\x08\x0e-\x19]", start)) > len(start) / 25:
        raise file.error(f"the file is binary, and of no kind that is read; {_SAVE_AS_CSV}")
    return None


def text_kind_of(file: TableFile, text: str) -> TextKind:
    """Return the kind of a text file. Raise StudyError for one that is not read."""
    if _MARKUP.match(text):
        raise file.error("the file is HTML or XML; paste its table into a text file")
    if _JSON.match(text):
        return "json"
    return "latex" if "\\begin" in text and _TABULAR.search(text) else "delimited"


def _refuse_other_documents(file: TableFile) -> None:
    try:
        with zipfile.ZipFile(file.path) as archive:
            names = archive.namelist()
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        return  # the reader of workbooks says how it is damaged
    if "mimetype" in names:
        raise file.error("the file is in OpenDocument format; save it as .xlsx")
    if any(name.startswith(("word/", "ppt/")) for name in names):
        raise file.error("the file is of Word or PowerPoint; paste its table into a text file")


def _is_matlab_4(start: bytes) -> bool:
    """Return whether the bytes begin like MATLAB's format 4, which has no signature."""
    if len(start) < 20:
        return False
    kind, _, _, is_complex, name_length = struct.unpack("<5I", start[:20])
    name = start[20 : 20 + name_length]
    return kind < 60 and is_complex < 2 and bool(re.fullmatch(rb"[A-Za-z]\w*\x00", name))
