"""The name under which each piece of built-in code goes into the key of a trial or tuning.

That name is the fingerprint of its logic, with one exception. `released.json` lists source that
is known to give the same results as an earlier release's, and such source keeps the earlier name.
So a new release recomputes nothing, while an edit in a checkout still reruns what it touches.
`make vouch` renews the list, once the tests have reproduced that release's results.
"""

import json
from collections.abc import Iterator
from functools import cache, partial
from pathlib import Path

from swarmstudy import algorithms, functions, rivals
from swarmstudy.fingerprints.our_code import StatementReader, code_of, fingerprint, logic_of
from swarmstudy.fingerprints.python_files import PACKAGE
from swarmstudy.storage.files import digest
from swarmstudy.trial.child.matlab.source import code_text

LIST = Path(__file__).with_name("released.json")

# A piece's fingerprint covers all that it imports, but for the modules below.
# These find, name and store code and results. They compute none.
_BOOKKEEPING = (
    "swarmstudy.fingerprints",
    "swarmstudy.storage",
    "swarmstudy.system",
    "swarmstudy.native.hooks",
    "swarmstudy.trial.errors",
    "swarmstudy.trial.jit.numba_cache",
    "swarmstudy.trial.keys",
    "swarmstudy.trial.own.loading",
    "swarmstudy.trial.own.plugins",
)
# The runner, which is the code that runs a trial, imports these. They are pieces of their own.
_OTHER_PIECES = (
    *("swarmstudy.algorithms", "swarmstudy.functions", "swarmstudy.rivals"),
    *("swarmstudy.trial.child", "swarmstudy.trial.kinds.matlab", "swarmstudy.trial.kinds.program"),
)
# For code in another process: all that the runner of other code does not have already.
_CHILD_MODULES = {
    "command": ("swarmstudy.trial.kinds.program",),
    "matlab": ("swarmstudy.trial.kinds.matlab", "swarmstudy.trial.child.matlab.function"),
}
# The runner needs these only for an algorithm that is not built in.
_FOR_OWN_ALGORITHMS = (
    "swarmstudy.trial.by_name",
    "swarmstudy.trial.kinds.from_library",
    "swarmstudy.trial.kinds.own_python",
    "swarmstudy.trial.own.fit_budget",
)
# A tuning's runs are trials, and their keys go into the tuning's key.
_RUNNING_TRIALS = (
    "swarmstudy.functions",
    "swarmstudy.trial.kinds",
    "swarmstudy.trial.runner",
    "swarmstudy.trial.settings",
)


def pieces() -> Iterator[tuple[str, str]]:
    """The kind and name of each."""
    yield from (("runner", "built_in"), ("runner", "own"), ("tuning", "search"))
    yield from (("child", name) for name in _CHILD_MODULES)
    yield from (("algorithm", name) for name in algorithms.names())
    yield from (("rival", library) for library in rivals.libraries())
    yield from (("function", name) for name in functions.all_names())


def source_fingerprint(kind: str, name: str, statements_of: StatementReader = logic_of) -> str:
    """Return the fingerprint of the piece's logic or, with `code_of`, of all its code."""
    of = partial(_of, statements_of)
    if kind == "runner":
        skipped = _OTHER_PIECES + (_FOR_OWN_ALGORITHMS if name == "built_in" else ())
        return of(("swarmstudy.trial.runner.run_trial", "swarmstudy.native.compiler"), skipped)
    if kind == "tuning":
        return of(("swarmstudy.tuning.search",), _RUNNING_TRIALS)
    if kind == "child":
        return _of_child(statements_of, name)
    if kind == "algorithm":
        return of((f"swarmstudy.algorithms.{name}",))
    if kind == "rival":
        return of((f"swarmstudy.rivals.{name}", "swarmstudy.rivals._driver"))
    function = functions.lookup(name)
    if function.kernel is None:
        return of(function.sources)
    # A family's file counts without the other functions in it.
    family = function.kernel.__module__
    named = [*functions.names(), *functions.SUITES["engineering"]]
    others = frozenset((family, other) for other in named if other != name)
    return of((family, "swarmstudy.functions.kernels", *function.sources), without=others)


def _of_child(statements_of: StatementReader, name: str) -> str:
    modules = _CHILD_MODULES[name]
    ours = ("swarmstudy.trial.child", *modules)
    python = fingerprint(modules, lambda module: not module.startswith(ours), (), statements_of)
    bridge = sorted((PACKAGE / "trial/child" / name).glob("*/*.m"), key=Path.as_posix)
    return digest(python, *(code_text(file.read_text("utf-8")) for file in bridge))


@cache
def _of(
    statements_of: StatementReader,
    modules: tuple[str, ...],
    skipped: tuple[str, ...] = (),
    without: frozenset[tuple[str, str]] = frozenset(),
) -> str:
    skipped += _BOOKKEEPING
    return fingerprint(modules, lambda module: module.startswith(skipped), without, statements_of)


@cache
def vouched() -> dict[str, list[str]]:
    """Return, by piece, the fingerprint of its logic, its name, and that of all its code."""
    listed: dict[str, list[str]] = json.loads(LIST.read_bytes())
    return listed


@cache
def identity(kind: str, name: str) -> str:
    """Return the name under which the piece goes into keys."""
    logic, earlier_name, code = vouched().get(f"{kind} {name}", ("", "", ""))
    # Finding the logic would add a second to a first run, and is needed only after an edit.
    if source_fingerprint(kind, name, code_of) == code:
        return earlier_name
    today = source_fingerprint(kind, name)
    return earlier_name if today == logic else today
