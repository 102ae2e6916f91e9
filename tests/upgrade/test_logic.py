"""Our messages and annotations are in no key, and all else is."""

import shutil
import subprocess
import sys

import pytest

from swarmstudy.fingerprints.our_code import logic_fingerprints
from swarmstudy.fingerprints.python_files import PACKAGE

SOURCE = """
from dataclasses import dataclass
from other import LIMIT, helper

TOO_FAR = "it went too far"
MODE = "two words"

@dataclass
class Record:
    size: int = 3

class Layout:
    step: float

def _why(x):
    return f"{x} is negative"

def move(x: float) -> float:
    total: float = helper(x, MODE) + tracking_error(LIMIT)
    if x < 0:
        raise ValueError(_why(x))
    if x > LIMIT:
        error = ShapeError(TOO_FAR, x)
        error.add_note(f"The point was {x}")
        raise error
    return total
"""


@pytest.mark.parametrize(
    ("old", "new", "counts"),
    [
        ("went too far", "left the box", False),
        ("is negative", "lies below 0", False),
        ("The point was {x}", "At {x!r}, of {LIMIT}", False),
        ("ValueError(_why(x))", "ValueError(_why(x) + ', sadly')", False),
        ("(x: float) -> float", "(x: int | float) -> 'Any'", False),
        ("total: float =", "total =", False),
        ("size: int", "size: int | None", False),
        ("def move(x: float)", "from typing import Any\ndef move(x: Any)", False),
        ("step: float", "step: int", True),
        ("size: int = 3", "size: int = 4", True),
        ("two words", "three more words", True),
        ("x < 0", "x <= 0", True),
        ("ValueError", "TypeError", True),
        ("TOO_FAR, x", "TOO_FAR, -x", True),
        ("tracking_error(LIMIT)", "tracking_error(x)", True),
        ("from other", "from another", True),
    ],
)
def test_what_counts(tmp_path, old, new, counts):
    assert old in SOURCE
    (tmp_path / "old.py").write_text(SOURCE)
    (tmp_path / "new.py").write_text(SOURCE.replace(old, new))
    assert (
        logic_fingerprints(tmp_path / "old.py") != logic_fingerprints(tmp_path / "new.py")
    ) == counts


def test_such_edits_to_the_engine_leave_every_component_as_it_was(tmp_path):
    def edit(name, old, new):
        file = tmp_path / "swarmstudy" / name
        assert old in file.read_text()
        file.write_text(file.read_text().replace(old, new))

    def fingerprints():
        code = (
            "from swarmstudy.trial.keys.released import *\n"
            "print(*(source_fingerprint(*component) for component in components()))"
        )
        return subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path).split()

    shutil.copytree(PACKAGE, tmp_path / "swarmstudy")
    before = fingerprints()
    edit("native/library.py", "could not compile", "failed to compile")
    edit("native/language.py", "def bits_of(x: float) -> Any", "def bits_of(x: float) -> int")
    assert fingerprints() == before
    edit("native/language.py", "DISJOINT.append(function)", "pass")
    assert sum(old != new for old, new in zip(before, fingerprints(), strict=True)) > 200
