"""Built-in code keeps its name in users' keys only while it gives the released results."""

import json
import sys
from pathlib import Path

import pytest
from support.compiling import compile_every_function

from swarmstudy.trial.keys import released


@pytest.fixture
def vouch(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parent)
    yield __import__("vouch")
    del sys.modules["vouch"], sys.modules["reference"]


def test_built_in_code_is_vouched_for():
    listed = released.vouched_components()
    edited = [
        f"{kind} {name}"
        for kind, name in released.components()
        if listed.get(f"{kind} {name}", [None])[0] != released.source_fingerprint(kind, name)
    ]
    assert not edited, "users' stored trials would be computed again; see `make vouch`"


@pytest.mark.parametrize(
    "in_octave",
    [pytest.param(False, marks=pytest.mark.slow), pytest.param(True, marks=pytest.mark.octave)],
)
def test_every_component_has_a_stored_result_and_gives_it_again(vouch, in_octave):
    def wanted(case):
        return vouch.reference.needs_octave(case) == in_octave

    digests, components = vouch.run_cases(wanted)
    stored = json.loads(vouch.reference.STORED.read_text())
    assert digests == {case: stored[case] for case in filter(wanted, stored)}
    others = {" ".join(component) for component in released.components()} - {"child matlab"}
    assert set().union(*components.values()) >= ({"child matlab"} if in_octave else others)


@pytest.mark.windows
def test_windows_gives_the_results_that_linux_stored(vouch):
    """Of the main study's algorithms, every function, and three libraries, which get nine digits.

    Under Wine, each further algorithm would take 20 s to compile. Windows has no wheel of pygmo.
    """

    def wanted(case):
        starts = ("abc ", "de ", "ga ", "pso ", "own_algorithm ", "scipy.", "pycma.", "pymoo.")
        return case.startswith(starts) and "cec2006" not in case

    compile_every_function()
    stored = json.loads(vouch.reference.STORED.read_text())
    assert vouch.run_cases(wanted)[0] == {case: stored[case] for case in filter(wanted, stored)}


USUAL = {
    "sources": {"algorithm a": "edited", "function f": "same", "function g": "same"},
    "vouched": dict.fromkeys(["algorithm a", "function f", "function g"], ("same", "name")),
    "stored": {"a f": "1", "a g": "2"},
    "digests": {"a f": "1", "a g": "2"},
    "components": {"a f": {"algorithm a", "function f"}, "a g": {"algorithm a", "function g"}},
    "new": set(),
    "corrected": set(),
}
G_IS_NEW = {
    "stored": {"a f": "1"},
    "vouched": dict.fromkeys(["algorithm a", "function f"], ("same", "name")),
}
ALL_DIFFER = {"digests": {"a f": "8", "a g": "9"}, "corrected": {"algorithm a"}}


@pytest.mark.parametrize(
    ("changes", "objection"),
    [
        ({}, None),
        ({"digests": {"a f": "1", "a g": "9"}}, "`a g` differs"),
        ({"digests": {"a f": "1", "a g": "9"}, "corrected": {"function g"}}, None),
        ({"digests": {"a f": "1", "a g": "9"}, "corrected": {"function f"}}, "`a g` differs"),
        ({"stored": {"a f": "1"}}, '"function g" has no stored result'),
        ({"stored": {"a f": "1"}, "new": {"function g"}}, '"function g" is not new'),
        (G_IS_NEW, '"function g" has no stored result'),
        (G_IS_NEW | {"new": {"function g"}}, None),
        ({"sources": USUAL["sources"] | {"rival r": "x"}, "new": {"rival r"}}, 'runs "rival r"'),
        ({"stored": USUAL["stored"] | {"b f": "3"}}, "`b f` is no longer checked"),
        ({"corrected": {"algorithm z"}}, 'no component "algorithm z"'),
        (ALL_DIFFER, None),
        # Its results changed with the algorithm's, which would hide what its own edit does.
        (ALL_DIFFER | {"sources": USUAL["sources"] | {"function g": "edited"}}, 'g" was edited'),
    ],
)
def test_what_is_refused(vouch, changes, objection):
    found = list(vouch.objections(**USUAL | changes))
    assert [objection in text for text in found] == ([True] if objection else [])
