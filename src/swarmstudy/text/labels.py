"""Labels are any text. This gives each a folder, and finds the label that other text names."""

import hashlib
import re
import unicodedata
from collections.abc import Iterable

from swarmstudy.text import limits
from swarmstudy.text.faults import Faults, Where
from swarmstudy.text.wording import shown

_PLAIN = re.compile(r"[A-Za-z0-9_][A-Za-z0-9_.-]{0,63}(?<!\.)")
WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com[0-9]|lpt[0-9])(\..*)?", re.IGNORECASE)

# Text that a spreadsheet would take for a formula is written to CSV with an apostrophe in front.
# Text that has apostrophes there already gets one more, so that no two labels are written alike.
FORMULA = re.compile(r"'*\s*[=+\-@]")
FORMULA_GUARD = re.compile(f"^'(?={FORMULA.pattern})")  # that added apostrophe


def folder_name(label: str) -> str:
    """The label if it is plain; else its letters and digits, and a hash to tell it apart.

    It depends on that label alone, so that adding another entry moves no stored trial.
    """
    if _PLAIN.fullmatch(label) and not WINDOWS_DEVICE.fullmatch(label):
        return label
    letters = unicodedata.normalize("NFKD", label).encode("ascii", "ignore").decode()
    stem = "_".join(re.findall(r"[A-Za-z0-9]+", letters))[:40]
    digest = hashlib.sha256(unicodedata.normalize("NFC", label).encode()).hexdigest()[:8]
    return f"{stem}-{digest}" if stem else digest


def folded(label: str) -> str:
    """The label without what a reader overlooks: case, spacing, and how accents are encoded."""
    return " ".join(unicodedata.normalize("NFKC", label).casefold().split())


def find_label(text: str, labels: Iterable[str]) -> str | None:
    """The label that is this text, or else the only one that looks like it."""
    labels = list(labels)
    if text in labels:
        return str(text)
    alike = [label for label in labels if folded(label) == folded(text)]
    return alike[0] if len(alike) == 1 else None


def is_label(label: str, where: Where, faults: Faults) -> bool:
    controls = any(unicodedata.category(character) in ("Cc", "Cs") for character in label)
    if label.strip() and len(label) <= limits.LABEL_LENGTH and not controls:
        return True
    faults.refuse(where, label, f"a label of 1 to {limits.LABEL_LENGTH} characters, on one line")
    return False


def check_folders(labels: Iterable[tuple[str, Where]], faults: Faults) -> None:
    taken: dict[str, tuple[str, Where]] = {}
    for label, where in labels:
        folder = folder_name(label).lower()
        if folder in taken:
            first, place = taken[folder]
            faults.add(
                where,
                f"the label {shown(label)} collides with {shown(first)} on line "
                f"{faults.line(place)}: they would share a folder, at least on a disk that "
                "ignores case. Rename one",
            )
        taken.setdefault(folder, (label, where))
