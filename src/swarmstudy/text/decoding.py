"""Read a text file however it was saved."""

import codecs
import re
from pathlib import Path

from swarmstudy.text import limits
from swarmstudy.text.faults import StudyError

# UTF-32 comes first, because its little-endian mark begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_OTHER_FORMATS = {
    b"PK\x03\x04": "a workbook or a zip archive",
    b"\xd0\xcf\x11\xe0": "an Excel or Word file",
    b"\x1f\x8b": "compressed with gzip",
    b"{\\rtf": "in Rich Text Format",
    b"%PDF": "a PDF",
}


class UnknownEncodingError(StudyError):
    """The file is text, but in none of the encodings that can be told from its bytes."""


def read_text(path: Path, limit: int = limits.FILE_BYTES) -> str:
    """The file's text, with plain line feeds and no byte-order mark."""
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        raise StudyError(f"{path}: cannot be read: {error.strerror}") from None
    if len(data) > limit:
        raise StudyError(f"{path}: the file is over the limit of {limit:,} bytes")
    return decoded(data, path)


def decoded(data: bytes, path: Path | str) -> str:
    """`path` is only for messages."""
    for start, kind in _OTHER_FORMATS.items():
        if data.startswith(start):
            raise StudyError(f"{path}: the file is {kind}; save it as plain text")
    try:
        encoding = _marked_encoding(data)
        text = data.decode(encoding) if encoding else _western(data)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise UnknownEncodingError(
            f"{path}, line {line}: the text is not UTF-8, UTF-16 or Windows-1252; save it as UTF-8"
        ) from None
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")  # DOS tools end a file with Ctrl-Z
    return re.sub(r"\r\r\n|\r\n?", "\n", text)


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of each ASCII character.
    for half, encoding in (data[1::2], "utf-16-le"), (data[::2], "utf-16-be"):
        if half.count(0) > len(half) / 2:
            return encoding
    return None


def _western(data: bytes) -> str:
    """UTF-8, Windows-1252, or a mix of them that two editors left."""
    parts = []
    for run in re.finditer(rb"[\x00-\x7f]+|[\x80-\xff]+", data):
        try:
            parts.append(run[0].decode())
        except UnicodeDecodeError:
            # Accents come one or two at a time. A whole word of them is another code page.
            parts.append(run[0].decode("cp1252", errors="replace"))
            if len(parts[-1].strip()) > 3 or "\ufffd" in parts[-1]:
                raise UnicodeDecodeError("cp1252", data, *run.span(), "unlikely") from None
    return "".join(parts)
