"""Read a user's text file, detecting whether it is UTF-8, UTF-16, UTF-32 or Windows-1252."""

import codecs
import re
from pathlib import Path

from swarmstudy.text import limits
from swarmstudy.text.faults import StudyError

# UTF-32 comes first, because its little-endian byte-order mark begins with UTF-16's.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Formats that are not plain text, by their first bytes.
_OTHER_FORMATS = {
    b"PK\x03\x04": "a workbook or a zip archive",
    b"\xd0\xcf\x11\xe0": "an Excel or Word file",
    b"\x1f\x8b": "compressed with gzip",
    b"{\\rtf": "in Rich Text Format",
    b"%PDF": "a PDF",
}


class UnknownEncodingError(StudyError):
    """The file is text, but not in any of the encodings that can be detected from its bytes."""


def read_text(path: Path, limit: int = limits.FILE_BYTES) -> str:
    """Return the file's text, with LF line ends and no byte-order mark.

    Raise `StudyError` if the file cannot be read or decoded, or has more than `limit` bytes.
    """
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        raise StudyError(f"{path}: cannot be read: {error.strerror}") from None
    if len(data) > limit:
        raise StudyError(f"{path}: the file is over the limit of {limit:,} bytes")
    return decode_text(data, path)


def decode_text(data: bytes, path: Path | str) -> str:
    """Decode a file's bytes, and return the text with LF line ends and no byte-order mark.

    Trailing NUL and Ctrl-Z characters are removed. Raise `StudyError` for a format such as zip or
    PDF, and `UnknownEncodingError` if decoding fails. `path` is only for messages.
    """
    for signature, description in _OTHER_FORMATS.items():
        if data.startswith(signature):
            raise StudyError(f"{path}: the file is {description}; save it as plain text")
    try:
        encoding = _detect_wide_encoding(data)
        text = data.decode(encoding) if encoding else _decode_western(data)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise UnknownEncodingError(
            f"{path}, line {line}: the text is not UTF-8, UTF-16 or Windows-1252; save it as UTF-8"
        ) from None
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")  # DOS tools end a file with Ctrl-Z
    return re.sub(r"\r\r\n|\r\n?", "\n", text)


def _detect_wide_encoding(data: bytes) -> str | None:
    """Return the UTF-16 or UTF-32 encoding that a byte-order mark or zero bytes show, or None."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    # In UTF-16, one of the two bytes of each ASCII character is zero.
    for alternate_bytes, encoding in (data[1::2], "utf-16-le"), (data[::2], "utf-16-be"):
        if alternate_bytes.count(0) > len(alternate_bytes) / 2:
            return encoding
    return None


def _decode_western(data: bytes) -> str:
    """Decode UTF-8, Windows-1252, or a mixture of the two, as left by using different editors.

    Raise UnicodeDecodeError if the bytes look like another encoding.
    """
    parts = []
    # Decode each stretch of ASCII bytes, or of non-ASCII bytes, separately.
    for stretch in re.finditer(rb"[\x00-\x7f]+|[\x80-\xff]+", data):
        try:
            parts.append(stretch[0].decode())
        except UnicodeDecodeError:
            # In Western text, accented letters come one or two at a time. More than three in a
            # row, or a byte that Windows-1252 does not define, suggests another code page.
            parts.append(stretch[0].decode("cp1252", errors="replace"))
            if len(parts[-1].strip()) > 3 or "\ufffd" in parts[-1]:
                raise UnicodeDecodeError("cp1252", data, *stretch.span(), "unlikely") from None
    return "".join(parts)
