"""An algorithm's own seeding, which would make its runs all alike, or unrepeatable.

The calls are replaced in the copy that is run. To hide `rand` itself would slow every draw.
"""

from swarmstudy.trial.child.matlab import source
from swarmstudy.trial.settings import MatlabFile

_KIND = "(?i:seed|state|twister)"
_STATEMENT = r"(?:^|(?<=[;,]))[ \t]*"
# By the name that is called: how it seeds, and what takes the place of that.
_CALLS = [
    *(
        call
        for name in ("rand", "randn")
        for call in (
            (name, rf"\b{name} *\((?= *['\"]{_KIND}['\"] *,)", f"swarmstudy_seeding('{name}', "),
            (name, rf"{_STATEMENT}{name} +{_KIND} +\d+", ""),
        )
    ),
    ("rng", r"(?<![\w.])rng *\((?! *\))", "swarmstudy_seeding('rng', "),
    ("rng", rf"{_STATEMENT}rng( +['\w]+)+", ""),
    ("RandStream", r"\bRandStream\.set(Global|Default)Stream\b", "swarmstudy_nothing"),
]


def _calls_in(text: str) -> list[tuple[str, str]]:
    """`rng` may also be a variable, such as a range."""
    called = source.called_names(text)
    return [(pattern, replacement) for name, pattern, replacement in _CALLS if name in called]


def disarmed(text: str) -> str:
    for pattern, replacement in _calls_in(text):
        text = source.replaced_in_code(pattern, replacement, text)
    return text


def places(file: MatlabFile) -> list[tuple[str, int]]:
    """The file and line of each."""
    found = {
        (name, line)
        for name, text in file.sources
        for pattern, _ in _calls_in(text)
        for line in source.lines_with(pattern, text)
    }
    return sorted(found)
