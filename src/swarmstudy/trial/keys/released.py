"""Give each component of our own code an identity: the string that represents it in a trial's key.

The key is the hash that identifies the stored result of a trial (one run of an algorithm).

A component is an algorithm, a benchmark function, the adapter for another library (a *rival*), the
code that runs trials (the *runner*), the code that drives a child process, or the search that tunes
parameters. A component's identity is normally its *logic fingerprint*: a hash of its source that
ignores comments, annotations and error messages.

`released.json` lists the fingerprints of components that are known to give the same results as in
an earlier release. Such a component keeps its earlier identity. So an upgrade recomputes nothing,
while an edit in a checkout still reruns the trials it affects. `make vouch` renews the list, after
checking that the earlier results are reproduced.
"""

import json
from collections.abc import Iterator
from functools import cache, partial
from pathlib import Path

from swarmstudy import algorithms, functions, rivals
from swarmstudy.fingerprints.our_code import (
    StatementReader,
    code_fingerprints,
    fingerprint,
    logic_fingerprints,
)
from swarmstudy.fingerprints.python_files import PACKAGE
from swarmstudy.storage.files import checksum_of_strings
from swarmstudy.trial.child.matlab.source import code_text

RELEASED_FILE = Path(__file__).with_name("released.json")

# A component's fingerprint covers every module that it imports, except as listed below.
# These modules only locate, hash and store code and results, so they count in no component.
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
# The runner imports these, but they are separate components.
_OTHER_COMPONENTS = (
    *("swarmstudy.algorithms", "swarmstudy.functions", "swarmstudy.rivals"),
    *("swarmstudy.trial.child", "swarmstudy.trial.kinds.matlab", "swarmstudy.trial.kinds.program"),
)
# The entry modules of each component that drives a child process. Its fingerprint covers only
# these, their imports from `trial.child`, and its MATLAB files. The runner covers the rest.
_CHILD_MODULES = {
    "command": ("swarmstudy.trial.kinds.program",),
    "matlab": ("swarmstudy.trial.kinds.matlab", "swarmstudy.trial.child.matlab.function"),
}
# There are two runner components: "built_in" for trials of built-in algorithms, and "own" for the
# others. These modules count only in "own".
_NON_BUILT_IN_MODULES = (
    "swarmstudy.trial.by_name",
    "swarmstudy.trial.kinds.from_library",
    "swarmstudy.trial.kinds.own_python",
    "swarmstudy.trial.own.fit_budget",
)
# Left out of the tuning component, since a tuning's key already includes the keys of its trials.
_TRIAL_MODULES = (
    "swarmstudy.functions",
    "swarmstudy.trial.kinds",
    "swarmstudy.trial.runner",
    "swarmstudy.trial.settings",
)


def components() -> Iterator[tuple[str, str]]:
    """Yield the kind and name of each component, such as ("algorithm", "de")."""
    yield from (("runner", "built_in"), ("runner", "own"), ("tuning", "search"))
    yield from (("child", name) for name in _CHILD_MODULES)
    yield from (("algorithm", name) for name in algorithms.names())
    yield from (("rival", library) for library in rivals.libraries())
    yield from (("function", name) for name in functions.all_names())


def source_fingerprint(
    kind: str, name: str, read_statements: StatementReader = logic_fingerprints
) -> str:
    """Return a component's logic fingerprint, computed from its current source.

    If `read_statements` is `code_fingerprints`, annotations and error messages count too.
    """
    fingerprint_of = partial(_modules_fingerprint, read_statements)
    if kind == "runner":
        skipped = _OTHER_COMPONENTS + (_NON_BUILT_IN_MODULES if name == "built_in" else ())
        return fingerprint_of(
            ("swarmstudy.trial.runner.run_trial", "swarmstudy.native.compiler"), skipped
        )
    if kind == "tuning":
        return fingerprint_of(("swarmstudy.tuning.search",), _TRIAL_MODULES)
    if kind == "child":
        return _child_fingerprint(read_statements, name)
    if kind == "algorithm":
        return fingerprint_of((f"swarmstudy.algorithms.{name}",))
    if kind == "rival":
        return fingerprint_of((f"swarmstudy.rivals.{name}", "swarmstudy.rivals._driver"))
    function = functions.lookup(name)
    if function.kernel is None:  # another library computes the values
        return fingerprint_of(function.sources)
    # A kernel is the code that computes one benchmark function's values. Leave out the other
    # kernels in its module, so that edits to them do not count.
    kernel_module = function.kernel.__module__
    function_names = [*functions.names(), *functions.SUITES["engineering"]]
    others = frozenset((kernel_module, other) for other in function_names if other != name)
    return fingerprint_of(
        (kernel_module, "swarmstudy.functions.kernels", *function.sources), without=others
    )


def _child_fingerprint(read_statements: StatementReader, name: str) -> str:
    """Return the fingerprint of the Python and MATLAB code that drives the child `name`."""
    modules = _CHILD_MODULES[name]
    included_prefixes = ("swarmstudy.trial.child", *modules)
    python_fingerprint = fingerprint(
        modules, lambda module: not module.startswith(included_prefixes), (), read_statements
    )
    m_files = sorted((PACKAGE / "trial/child" / name).glob("*/*.m"), key=Path.as_posix)
    return checksum_of_strings(
        python_fingerprint, *(code_text(file.read_text("utf-8")) for file in m_files)
    )


@cache
def _modules_fingerprint(
    read_statements: StatementReader,
    modules: tuple[str, ...],
    skipped: tuple[str, ...] = (),
    without: frozenset[tuple[str, str]] = frozenset(),
) -> str:
    """Return the fingerprint of `modules` and of everything that they import from swarmstudy.

    Modules whose names start with a prefix in `skipped` or `_BOOKKEEPING` are left out, and so are
    the definitions that `without` lists as (module, name).
    """
    skipped += _BOOKKEEPING
    return fingerprint(modules, lambda module: module.startswith(skipped), without, read_statements)


@cache
def vouched_components() -> dict[str, list[str]]:
    """Return the contents of `released.json`, keyed by "kind name".

    Each value is [logic fingerprint, identity, code fingerprint]. The code fingerprint also covers
    annotations and error messages.
    """
    listed: dict[str, list[str]] = json.loads(RELEASED_FILE.read_bytes())
    return listed


@cache
def identity(kind: str, name: str) -> str:
    """Return the string that represents the component in keys.

    That is the identity in `released.json` if the component's logic is as listed there, or else its
    current logic fingerprint.
    """
    released_logic, released_identity, released_code = vouched_components().get(
        f"{kind} {name}", ("", "", "")
    )
    # Try the cheaper code fingerprint first: logic fingerprints add a second to a first run.
    if source_fingerprint(kind, name, code_fingerprints) == released_code:
        return released_identity
    current_logic = source_fingerprint(kind, name)
    return released_identity if current_logic == released_logic else current_logic
