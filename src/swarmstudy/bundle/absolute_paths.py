"""Keep the paths of the author's machine out of a bundle.

We take them out of what we wrote ourselves. The user's own code is never edited.
"""

import html
import json
import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML

from swarmstudy.study_file.yaml_document import read_document
from swarmstudy.text.decoding import read_text
from swarmstudy.text.faults import Where
from swarmstudy.text.wording import shown

_ADVICE = "A bundle can hold no absolute path, so write it relative to the study file"
# A path may follow an option such as -I. It does not begin within a longer path, a word, a formula,
# a tag of HTML or a picture in base 64.
_START = r"(?:(?<![\w./\\+<)}\]-])|(?<=file://)|(?<=\s-[A-Z]))"
_PATH_IN_MESSAGE = re.compile(rf"""{_START}(?:[A-Za-z]:)?(?:[\\/]+[^\s\\/'"]+)+(?=[\\/])""")
_QUOTED = re.compile(r"""(["'])([^"'\n]+)\1""")
_ON_EVERY_MACHINE = ("/dev/", "/proc/", "/bin/", "/usr/bin/")


class PrivateFolders:
    """Finds the paths of some folders in a file, however their slashes are written."""

    def __init__(self, folders: Iterable[Path], named: Iterable[str] = ()) -> None:
        """Take folders of this machine, and others as text with forward slashes."""
        paths = {path for each in folders for path in (each, each.resolve())}
        texts = {*named, *(path.as_posix() for path in paths if path.parent != path)}
        texts |= {form for text in texts for form in (json.dumps(text)[1:-1], html.escape(text))}
        ordered = sorted(texts, key=len, reverse=True)
        choices = "|".join(r"[\\/]{1,4}".join(map(re.escape, text.split("/"))) for text in ordered)
        pattern = rf"{_START}(?:{choices})(?![\w-])"
        self._pattern = re.compile(os.fsencode(pattern), re.IGNORECASE)
        self._names = {os.fsencode(text.rpartition("/")[2]).lower() for text in texts}

    def line_in(self, content: bytes) -> int | None:
        """Return the number of the first line that names one of the folders, if any does."""
        found = self._pattern.search(content) if self._may_be_in(content) else None
        return content.count(b"\n", 0, found.start()) + 1 if found else None

    def removed_from(self, content: bytes) -> bytes:
        """Return the text with three dots in place of each folder."""
        return self._pattern.sub(b"...", content) if self._may_be_in(content) else content

    def _may_be_in(self, content: bytes) -> bool:
        lower_case = content.lower()  # this is many times as fast as the pattern
        return any(name in lower_case for name in self._names)


def folders_in(message: str) -> list[str]:
    """Return the folder of each absolute path in an error's message."""
    found = (re.sub(r"[\\/]+", "/", each) for each in _PATH_IN_MESSAGE.findall(message))
    return [each for each in found if each.count("/") > 1 or _is_absolute(f"{each}/")]


def line_with_absolute_path(code: bytes) -> int | None:
    """Return the number of the first line with an absolute path in quotes, if any has one."""
    for number, line in enumerate(code.decode(errors="replace").split("\n"), 1):
        texts = (found[2] for found in _QUOTED.finditer(line))
        if any(_is_absolute(text) and not text.startswith(_ON_EVERY_MACHINE) for text in texts):
            return number
    return None


def check_study_file(file: Path) -> None:
    """Refuse a study file with an absolute path, apart from `output`, which is rewritten."""
    data, faults = read_document(file)
    for where, text in _texts({key: value for key, value in data.items() if key != "output"}, ()):
        if _is_absolute(text):
            costs = "" if {"results", "published"} & {*where} else ". Its trials then run again"
            faults.add(where, f"found {shown(text)}. {_ADVICE}{costs}")
    faults.raise_if_any()


def with_output_key(file: Path, output: str) -> bytes:
    """Return the content of the study file, with this value for the `output` that it has."""
    text = read_text(file)
    # No-break spaces may stand for spaces. Replacing them keeps each character in its place.
    document = YAML(typ="safe", pure=True).compose(text.replace("\xa0", " "))
    for key, value in document.value:
        if key.value == "output":
            text = text[: value.start_mark.index] + f'"{output}"' + text[value.end_mark.index :]
    return text.encode()


def _texts(data: Any, where: Where) -> Iterator[tuple[Where, str]]:
    if isinstance(data, str):
        yield where, data
    elif isinstance(data, dict | list):
        for key, value in data.items() if isinstance(data, dict) else enumerate(data):
            yield from _texts(value, (*where, key))


def _is_absolute(text: str) -> bool:
    """Tell whether the text is an absolute path, and not a name such as "/rand/1"."""
    text = text.strip().replace("\\", "/")
    if re.match(r"~/|[A-Za-z]:/+\w|//\w[\w.-]+/\w", text):  # the last is a share of Windows
        return True
    top = re.match(r"/[^/\0]+(?=/)", text)
    return top is not None and os.path.isdir(top[0])  # noqa: PTH112 (Path's may raise)
