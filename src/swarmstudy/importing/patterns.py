"""Find files and sheets by a pattern such as "jSO_{function}_{dimensions}.txt"."""

import os
import re
from collections.abc import Iterable
from pathlib import Path

from swarmstudy.text import limits
from swarmstudy.text.faults import StudyError, closest, unknown_name
from swarmstudy.text.wording import comma_list, shown

Parts = dict[str, str]  # what each placeholder stood for

_PLACEHOLDERS = {
    "algorithm": r".+",
    "problem": r".+",
    "function": r"[0-9]{1,6}",
    "dimensions": r"0*[1-9][0-9]{0,5}",
    "run": r".+",
}
_PLACEHOLDER = re.compile(r"\{(\w*)\}")
_MOST_GAPS = 8  # each placeholder or * multiplies the ways in which a name may fit


def match(pattern: str, name: str, parts: Parts) -> Parts | None:
    """`parts` and what this name adds to them, or None if it does not fit. Case is ignored."""
    names = _PLACEHOLDER.findall(pattern)
    for placeholder in names:
        if placeholder not in _PLACEHOLDERS:
            raise StudyError(unknown_name("placeholder", placeholder, _PLACEHOLDERS))
    if len(names) + len(re.findall(r"\*+", pattern)) > _MOST_GAPS:
        raise StudyError(f"found over {_MOST_GAPS} placeholders and stars in {shown(pattern)}")
    if not (found := re.fullmatch(_expression(pattern), name, re.IGNORECASE)):
        return None
    parts = dict(parts)
    pairs = zip(names, found.groups(), strict=True)
    return parts if all(parts.setdefault(key, text) == text for key, text in pairs) else None


def with_stars_filled_in(pattern: str, path: Path) -> str:
    """Return the pattern, with what each star stands for in the path of a file that it fits."""
    steps = pattern.replace("\\", "/").rstrip("/").split("/")
    for index, name in zip(reversed(range(len(steps))), reversed(path.parts), strict=False):
        pieces = re.split(r"\*+", steps[index])
        # Stars are the only groups that capture.
        expression = "(.*?)".join(_expression(piece, "(?:") for piece in pieces)
        if found := re.fullmatch(expression, name, re.IGNORECASE):
            steps[index] = "".join(map(str.__add__, pieces, (*found.groups(), "")))
    return "/".join(steps)


def _expression(pattern: str, bracket: str = "(") -> str:
    """Return the regular expression, in which each placeholder is a group that opens so."""
    return "".join(
        f"{bracket}{_PLACEHOLDERS[piece]})" if index % 2 else _with_stars(piece)
        for index, piece in enumerate(_PLACEHOLDER.split(pattern))
    )


def is_pattern(text: str) -> bool:
    return "*" in text or bool(_PLACEHOLDER.search(text))


def _with_stars(piece: str) -> str:
    """A star takes as little as it can, so in "*_{function}" the number keeps all its digits."""
    return ".*?".join(map(re.escape, re.split(r"\*+", piece)))


def find(pattern: str, directory: Path) -> list[tuple[Path, Parts]]:
    """The files or folders that fit, in the order in which a person would count them."""
    typed = Path(os.path.expanduser(pattern.replace("\\", "/")))  # noqa: PTH111 (Path's may raise)
    found: list[tuple[Path, Parts]] = [(directory, {})]
    for step in typed.parts:
        folders = [path for path, _ in found]
        found = [each for path, parts in found for each in _step(path, step, parts)]
        if not found:
            near = [name for folder in folders[:20] for name in names_in(folder)]
            guess = None if is_pattern(step) else closest(step, near)
            hint = f"Did you mean '{guess}'?" if guess else f"It has: {comma_list(near[:6])}"
            raise StudyError(f"found nothing named '{step}' in {folders[0]}. {hint}")
        if len(found) > limits.RESULTS_FILES:
            raise StudyError(f"the pattern finds over the limit of {limits.RESULTS_FILES:,} files")
    return found


def names_in(folder: Path) -> list[str]:
    """Without the hidden files and the lock files that file managers and Excel leave."""
    try:
        names = [path.name for path in folder.iterdir()]
    except OSError:
        return []
    return in_counting_order(name for name in names if not name.startswith((".", "~$")))


def in_counting_order(names: Iterable[str]) -> list[str]:
    """Sorted so that F2 comes before F10."""
    return sorted(names, key=lambda name: re.sub(r"[0-9]+", lambda n: n[0].zfill(12), name))


def _step(folder: Path, step: str, parts: Parts) -> list[tuple[Path, Parts]]:
    if os.path.exists(folder / step):  # noqa: PTH110 (never raises)
        return [(folder / step, parts)]
    matches = ((name, match(step, name, parts)) for name in names_in(folder))
    return [(folder / name, found) for name, found in matches if found is not None]
