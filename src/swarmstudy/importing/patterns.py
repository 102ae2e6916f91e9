"""Match the names of files, sheets and columns against patterns from the study file.

In a pattern such as "jSO_{function}_{dimensions}*.txt", each placeholder in braces captures a part
of the name, and a star matches any text.
"""

import os
import re
from collections.abc import Iterable
from pathlib import Path

from swarmstudy.text import limits
from swarmstudy.text.faults import StudyError, closest_name, unknown_name_message
from swarmstudy.text.wording import comma_list, format_input

NameParts = dict[str, str]  # the text that each placeholder matched, such as {"function": "5"}

_PLACEHOLDERS = {  # the regular expression that each one matches
    "algorithm": r".+",
    "problem": r".+",
    "function": r"[0-9]{1,6}",
    "dimensions": r"0*[1-9][0-9]{0,5}",
    "run": r".+",
}
_PLACEHOLDER = re.compile(r"\{(\w*)\}")
_MAX_WILDCARDS = 8  # placeholders and stars; each one multiplies the time to match


def match(pattern: str, name: str, parts: NameParts) -> NameParts | None:
    """Return a copy of `parts` plus the text that each placeholder matches in `name`.

    `parts` holds earlier matches, such as those in a folder's name. Return None if the name does
    not match the pattern, ignoring case, or if one placeholder would get two different texts. Raise
    StudyError if the pattern is invalid.
    """
    placeholders = _PLACEHOLDER.findall(pattern)
    for placeholder in placeholders:
        if placeholder not in _PLACEHOLDERS:
            raise StudyError(unknown_name_message("placeholder", placeholder, _PLACEHOLDERS))
    if len(placeholders) + len(re.findall(r"\*+", pattern)) > _MAX_WILDCARDS:
        raise StudyError(
            f"found over {_MAX_WILDCARDS} placeholders and stars in {format_input(pattern)}"
        )
    if not (found := re.fullmatch(_pattern_regex(pattern), name, re.IGNORECASE)):
        return None
    parts = dict(parts)
    pairs = zip(placeholders, found.groups(), strict=True)
    return parts if all(parts.setdefault(key, text) == text for key, text in pairs) else None


def with_stars_filled_in(pattern: str, path: Path) -> str:
    """Return the pattern with each star replaced by the text that it matches in `path`.

    For example, "*/run{run}.csv" and pop50/run3.csv give "pop50/run{run}.csv".
    """
    segments = pattern.replace("\\", "/").rstrip("/").split("/")
    for index, name in zip(reversed(range(len(segments))), reversed(path.parts), strict=False):
        pieces = re.split(r"\*+", segments[index])
        # Capture only what the stars match, and then put those texts between the pieces.
        expression = "(.*?)".join(_pattern_regex(piece, "(?:") for piece in pieces)
        if found := re.fullmatch(expression, name, re.IGNORECASE):
            segments[index] = "".join(map(str.__add__, pieces, (*found.groups(), "")))
    return "/".join(segments)


def _pattern_regex(pattern: str, group_opener: str = "(") -> str:
    """Return the pattern as a regular expression with a group for each placeholder.

    Pass "(?:" as `group_opener` for groups that do not capture.
    """
    return "".join(
        f"{group_opener}{_PLACEHOLDERS[piece]})" if index % 2 else _wildcard_regex(piece)
        for index, piece in enumerate(_PLACEHOLDER.split(pattern))
    )


def is_pattern(text: str) -> bool:
    """Return whether the text has a star or a placeholder."""
    return "*" in text or bool(_PLACEHOLDER.search(text))


def _wildcard_regex(piece: str) -> str:
    """Return a regular expression for literal text in which a star matches anything.

    Stars are not greedy, so "*{function}" takes 12 from "F12", and not just 2.
    """
    return ".*?".join(map(re.escape, re.split(r"\*+", piece)))


def find_paths(pattern: str, directory: Path) -> list[tuple[Path, NameParts]]:
    """Return each path that matches the pattern, with the text of its placeholders.

    A relative pattern starts at `directory`. The paths are in natural order (F2 before F10). Raise
    StudyError if there are none, or too many.
    """
    # Unlike `Path.expanduser`, the `os.path` function never raises an error.
    pattern_path = Path(os.path.expanduser(pattern.replace("\\", "/")))  # noqa: PTH111
    matches: list[tuple[Path, NameParts]] = [(directory, {})]
    for segment in pattern_path.parts:
        folders = [path for path, _ in matches]
        matches = [
            child for path, parts in matches for child in _matching_children(path, segment, parts)
        ]
        if not matches:
            existing_names = [name for folder in folders[:20] for name in names_in(folder)]
            guess = None if is_pattern(segment) else closest_name(segment, existing_names)
            hint = (
                f"Did you mean '{guess}'?" if guess else f"It has: {comma_list(existing_names[:6])}"
            )
            raise StudyError(f"found nothing named '{segment}' in {folders[0]}. {hint}")
        if len(matches) > limits.RESULTS_FILES:
            raise StudyError(
                f"the pattern finds more than the limit of {limits.RESULTS_FILES:,} files"
            )
    return matches


def names_in(folder: Path) -> list[str]:
    """Return the names in the folder in natural order, or [] if it cannot be listed.

    Hidden files and Excel's lock files are omitted.
    """
    try:
        names = [path.name for path in folder.iterdir()]
    except OSError:
        return []
    return in_natural_order(name for name in names if not name.startswith((".", "~$")))


def in_natural_order(names: Iterable[str]) -> list[str]:
    """Return the names sorted with their numbers by value, so that F2 comes before F10."""
    return sorted(names, key=lambda name: re.sub(r"[0-9]+", lambda n: n[0].zfill(12), name))


def _matching_children(
    folder: Path, segment: str, parts: NameParts
) -> list[tuple[Path, NameParts]]:
    """Return (path, parts) for the folder's children that match one path segment of a pattern.

    Each child's parts are `parts` plus the text that the segment's placeholders matched. If a child
    is named exactly like the segment, only that child is returned.
    """
    if os.path.exists(folder / segment):  # noqa: PTH110 (Path.exists may raise)
        return [(folder / segment, parts)]
    matches = ((name, match(segment, name, parts)) for name in names_in(folder))
    return [
        (folder / name, child_parts) for name, child_parts in matches if child_parts is not None
    ]
