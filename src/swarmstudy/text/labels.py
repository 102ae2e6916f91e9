"""Validate and match labels, and turn them into folder names.

A label is the name that a user gives to an algorithm or a problem in a study. It is free text.
"""

import hashlib
import re
import unicodedata
from collections.abc import Iterable

from swarmstudy.text import limits
from swarmstudy.text.faults import Faults, KeyPath
from swarmstudy.text.wording import format_input

# A label that can be used as a folder name unchanged, unless Windows reserves it for a device.
_SAFE_FOLDER_NAME = re.compile(r"[A-Za-z0-9_][A-Za-z0-9_.-]{0,63}(?<!\.)")
WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com[0-9]|lpt[0-9])(\..*)?", re.IGNORECASE)

# Text that a spreadsheet would take for a formula is written to CSV with an apostrophe in front.
# If such text already follows apostrophes, it gets one more, so no two labels are written alike.
FORMULA = re.compile(r"'*\s*[=+\-@]")
FORMULA_GUARD = re.compile(f"^'(?={FORMULA.pattern})")  # matches the added apostrophe


def folder_name(label: str) -> str:
    """Return the name of the folder for a label's results.

    That is the label itself if it is a safe file name, and otherwise its first ASCII letters and
    digits followed by a checksum. The name depends on this label alone, so adding another label
    never moves stored results.
    """
    if _SAFE_FOLDER_NAME.fullmatch(label) and not WINDOWS_DEVICE.fullmatch(label):
        return label
    letters = unicodedata.normalize("NFKD", label).encode("ascii", "ignore").decode()
    stem = "_".join(re.findall(r"[A-Za-z0-9]+", letters))[:40]
    checksum = hashlib.sha256(unicodedata.normalize("NFC", label).encode()).hexdigest()[:8]
    return f"{stem}-{checksum}" if stem else checksum


def normalise_label(label: str) -> str:
    """Return the label with its case, spacing and Unicode form normalised, for comparison."""
    return " ".join(unicodedata.normalize("NFKC", label).casefold().split())


def find_label(text: str, labels: Iterable[str]) -> str | None:
    """Return the label that matches the text, or None.

    An exact match is preferred. Otherwise exactly one label must match after `normalise_label`.
    """
    labels = list(labels)
    if text in labels:
        return str(text)
    matches = [label for label in labels if normalise_label(label) == normalise_label(text)]
    return matches[0] if len(matches) == 1 else None


def check_label(label: str, where: KeyPath, faults: Faults) -> bool:
    """Return whether the label is valid. If it is not, record a fault at the place `where`."""
    has_control_characters = any(
        unicodedata.category(character) in ("Cc", "Cs") for character in label
    )  # "Cs" is a lone surrogate, which cannot be encoded
    if label.strip() and len(label) <= limits.LABEL_LENGTH and not has_control_characters:
        return True
    faults.refuse(where, label, f"a label of 1 to {limits.LABEL_LENGTH} characters, on one line")
    return False


def check_folders(labels: Iterable[tuple[str, KeyPath]], faults: Faults) -> None:
    """Record a fault for each label whose folder name, ignoring case, an earlier label already has.

    Each label comes with its place in the study file.
    """
    first_by_folder: dict[str, tuple[str, KeyPath]] = {}
    for label, where in labels:
        folder = folder_name(label).lower()
        if folder in first_by_folder:
            first_label, first_place = first_by_folder[folder]
            faults.add(
                where,
                f"the label {format_input(label)} collides with {format_input(first_label)} on "
                f"line {faults.line_number(first_place)}: they would share a folder, at least on a "
                "disk that ignores case. Rename one",
            )
        first_by_folder.setdefault(folder, (label, where))
