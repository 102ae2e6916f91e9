"""Keep absolute paths of the author's machine out of a bundle (a study packed as a zip file).

Such paths are removed from the files that swarmstudy wrote. In the user's own code they are only
detected, since that code is never edited.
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
from swarmstudy.text.faults import KeyPath
from swarmstudy.text.wording import format_input

_ADVICE = "A bundle can hold no absolute path, so write it relative to the study file"
# Matches where a path can begin. That may be after file:// or an option such as -I, but not within
# a longer path, a word, a formula, an HTML tag or an image in base 64.
_PATH_START = r"(?:(?<![\w./\\+<)}\]-])|(?<=file://)|(?<=\s-[A-Z]))"
# Matches an absolute path up to, but not including, its last slash.
_PATH_IN_MESSAGE = re.compile(rf"""{_PATH_START}(?:[A-Za-z]:)?(?:[\\/]+[^\s\\/'"]+)+(?=[\\/])""")
_QUOTED = re.compile(r"""(["'])([^"'\n]+)\1""")
_SYSTEM_FOLDERS = ("/dev/", "/proc/", "/bin/", "/usr/bin/")


class PrivateFolders:
    """Finds or hides the paths of given folders in file contents, with any style of slashes."""

    def __init__(self, folders: Iterable[Path], other_paths: Iterable[str] = ()) -> None:
        """Build the pattern for `folders` on this machine, except a root, and for `other_paths`.

        `other_paths` have forward slashes, and need not exist here. Paths escaped for JSON or HTML
        match too, and case is ignored.
        """
        paths = {path for folder in folders for path in (folder, folder.resolve())}
        texts = {*other_paths, *(path.as_posix() for path in paths if path.parent != path)}
        texts |= {form for text in texts for form in (json.dumps(text)[1:-1], html.escape(text))}
        longest_first = sorted(texts, key=len, reverse=True)
        # A separator can be up to four characters, since a backslash may be escaped twice.
        choices = "|".join(
            r"[\\/]{1,4}".join(map(re.escape, text.split("/"))) for text in longest_first
        )
        pattern = rf"{_PATH_START}(?:{choices})(?![\w-])"
        self._pattern = re.compile(os.fsencode(pattern), re.IGNORECASE)
        self._names = {os.fsencode(text.rpartition("/")[2]).lower() for text in texts}

    def first_line_in(self, content: bytes) -> int | None:
        """Return the number of the first line that names one of the folders, or None."""
        match = self._pattern.search(content) if self._may_be_in(content) else None
        return content.count(b"\n", 0, match.start()) + 1 if match else None

    def redact(self, content: bytes) -> bytes:
        """Return the content with "..." in place of each folder's path."""
        return self._pattern.sub(b"...", content) if self._may_be_in(content) else content

    def _may_be_in(self, content: bytes) -> bool:
        """Return whether the last part of any path occurs, as a quick test before the search."""
        lower_case = content.lower()
        return any(name in lower_case for name in self._names)


def folders_in_message(message: str) -> list[str]:
    """Return the folder of each absolute path in an error message, with forward slashes.

    A top-level folder such as "/x" counts only if it exists here, as it may not be a path at all.
    """
    folders = (re.sub(r"[\\/]+", "/", folder) for folder in _PATH_IN_MESSAGE.findall(message))
    return [folder for folder in folders if folder.count("/") > 1 or _is_absolute(f"{folder}/")]


def line_with_absolute_path(code: bytes) -> int | None:
    """Return the number of the first line with an absolute path in quotes, or None.

    Paths in system folders, such as /dev/null, do not count.
    """
    for number, line in enumerate(code.decode(errors="replace").split("\n"), 1):
        texts = (match[2] for match in _QUOTED.finditer(line))
        if any(_is_absolute(text) and not text.startswith(_SYSTEM_FOLDERS) for text in texts):
            return number
    return None


def check_study_file(file: Path) -> None:
    """Raise an error if the study file has an absolute path.

    The `output` key is exempt, since it is rewritten for the bundle.
    """
    data, faults = read_document(file)
    for key_path, text in _strings_in(
        {key: value for key, value in data.items() if key != "output"}, ()
    ):
        if _is_absolute(text):
            # Editing a path makes stored trials outdated, unless the path is of imported results.
            consequence = (
                "" if {"results", "published"} & {*key_path} else ". Its trials then run again"
            )
            faults.add(key_path, f"found {format_input(text)}. {_ADVICE}{consequence}")
    faults.raise_if_any()


def with_output_key(file: Path, output: str) -> bytes:
    """Return the study file's content, with the value of any `output` key replaced by `output`."""
    text = read_text(file)
    # A study file may have no-break spaces for spaces. Replacing them shifts no positions.
    document = YAML(typ="safe", pure=True).compose(text.replace("\xa0", " "))
    for key, value in document.value:
        if key.value == "output":
            text = text[: value.start_mark.index] + f'"{output}"' + text[value.end_mark.index :]
    return text.encode()


def _strings_in(data: Any, where: KeyPath) -> Iterator[tuple[KeyPath, str]]:
    """Yield every string in nested dicts and lists, as (path of keys and indices, string).

    `where` is the path of `data` itself.
    """
    if isinstance(data, str):
        yield where, data
    elif isinstance(data, dict | list):
        for key, value in data.items() if isinstance(data, dict) else enumerate(data):
            yield from _strings_in(value, (*where, key))


def _is_absolute(text: str) -> bool:
    """Return whether the text is an absolute path, as opposed to a name such as "/rand/1".

    Text with one leading slash counts only if its top folder exists on this machine.
    """
    text = text.strip().replace("\\", "/")
    if re.match(r"~/|[A-Za-z]:/+\w|//\w[\w.-]+/\w", text):  # home, drive or Windows share
        return True
    top = re.match(r"/[^/\0]+(?=/)", text)
    return top is not None and os.path.isdir(top[0])  # noqa: PTH112 (Path.is_dir may raise)
