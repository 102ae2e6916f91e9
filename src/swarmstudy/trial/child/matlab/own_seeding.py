"""An algorithm's own seeding, which would make its runs all alike, or unrepeatable.

The calls are replaced in the copy that is run. To hide `rand` itself would slow every draw.
"""

from collections.abc import Iterator

from swarmstudy.trial.child.matlab import source
from swarmstudy.trial.settings import MatlabFile

_KIND = "(?i:seed|state|twister)"
_STATEMENT = r"(?:^|(?<=[;,]))[ \t]*"
# By the name that is called: how it seeds, and what takes the place of that.
_CALLS = [
    *(
        call
        for name in ("rand", "randn", "rande", "randg", "randp")
        for call in (
            (name, rf"\b{name} *\((?= *['\"]{_KIND}['\"] *,)", f"swarmstudy_seeding('{name}', "),
            (name, rf"{_STATEMENT}{name} +{_KIND} +\d+", ""),
        )
    ),
    ("rng", r"(?<![\w.])rng *\((?! *\)|[^;\n]*\) *=[^=])", "swarmstudy_seeding('rng', "),
    ("rng", rf"{_STATEMENT}rng( +['\w]+)+", ""),
    ("RandStream", r"\bRandStream\.set(Global|Default)Stream\b", "swarmstudy_nothing"),
]


def disarmed(text: str) -> str:
    return "\n".join(map(_disarmed_function, source.functions_in(text)))


def _disarmed_function(text: str) -> str:
    called = source.called_names(text)  # `rng` may also be a variable, such as a range
    for name, pattern, replacement in _CALLS:
        if name in called:
            text = source.replaced_in_code(pattern, replacement, text)
    return text


def places(file: MatlabFile) -> Iterator[tuple[str, int]]:
    """The file and line of each."""
    for name, text in file.sources:
        before, after = (source.bare(each).split("\n") for each in (text, disarmed(text)))
        yield from ((name, n) for n, line in enumerate(before, 1) if line != after[n - 1])
