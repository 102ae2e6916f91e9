"""Renew trial/keys/released.json, if today's code gives the released results: `make vouch`.

A component of code keeps its name in users' keys only on the evidence of a stored result that it
has just given again. A component that is new, or whose results had to change, must be named. It
then gets a name of its own, so any stored trials of it are computed again, and its results are
stored.
"""

import argparse
import json
import os
import sys
from contextlib import contextmanager
from pathlib import Path
from unittest import mock

import reference
from support.compiling import compile_every_function

from swarmstudy.fingerprints.our_code import code_fingerprints
from swarmstudy.trial.keys import released


@contextmanager
def hushed():
    """Some libraries print warnings, even from C++, that would look as if vouching had failed."""
    kept = os.dup(2)
    with Path(os.devnull).open("w") as nowhere:
        os.dup2(nowhere.fileno(), 2)
    try:
        yield
    finally:
        os.dup2(kept, 2)


def run_cases(wanted=lambda case: True):
    """By case: its digest, and the components that went into its key."""
    digests, components = {}, {}
    for name, run in reference.cases().items():
        if not wanted(name):
            continue
        with mock.patch.object(released, "identity", wraps=released.identity) as identity:
            digests[name] = run()
        components[name] = {" ".join(call.args) for call in identity.call_args_list}
    return digests, components


def objections(sources, vouched, stored, digests, components, new, corrected):
    """`sources` has today's fingerprint of each component, and `stored` the released digests."""
    named = new | corrected
    for component in sorted(named - sources.keys()):
        yield f'There is no component "{component}".'
    for component in sorted(new & vouched.keys()):
        yield f'"{component}" is not new. If its results had to change, name it under CORRECTED.'
    for case in sorted(stored.keys() - digests.keys()):
        yield (
            f"The stored result of `{case}` is no longer checked by reference.py. If its component "
            "was never released and is gone, delete its line in results.json."
        )
    for case, digest in digests.items():
        if stored.get(case, digest) != digest and components[case].isdisjoint(corrected):
            yield f"`{case}` differs from the released result."

    for component, source in sources.items():
        cases = [case for case in digests if component in components[case]]
        is_edited = source != vouched.get(component, [None])[0]
        if not cases:
            yield f'No case of reference.py runs "{component}". Add one.'
        elif component in named:
            continue
        elif component not in vouched or stored.keys().isdisjoint(cases):
            yield f'"{component}" has no stored result. If it is new, name it under NEW.'
        elif is_edited and not any(stored.get(case) == digests[case] for case in cases):
            yield f'"{component}" was edited, and none of its stored results came out again.'


def write(path, entries):
    lines = (f"{json.dumps(name)}: {json.dumps(value)}" for name, value in entries.items())
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--new", nargs="*", default=[])
    parser.add_argument("--corrected", nargs="*", default=[])
    arguments = parser.parse_args()
    new, corrected = set(arguments.new), set(arguments.corrected)

    sources = {
        " ".join(component): released.source_fingerprint(*component)
        for component in released.components()
    }
    vouched, stored = released.vouched_components(), json.loads(reference.STORED.read_text())
    compile_every_function()
    with hushed():
        digests, components = run_cases()
    if found := list(objections(sources, vouched, stored, digests, components, new, corrected)):
        sys.exit("\n".join([*found, "Nothing was vouched for."]))

    write(reference.STORED, stored | digests)
    names = {
        component: source if component in new | corrected else vouched[component][1]
        for component, source in sources.items()
    }
    codes = {
        component: released.source_fingerprint(*component.split(), code_fingerprints)
        for component in sources
    }
    write(
        released.RELEASED_FILE,
        {
            component: [sources[component], names[component], codes[component]]
            for component in sources
        },
    )
    again = sum(stored.get(case) == digest for case, digest in digests.items())
    print(f"Vouched for {len(sources)} components: {again} results came out as stored.")
    if again < len(digests):
        print(f"Stored {len(digests) - again} new or corrected results in {reference.STORED.name}.")


if __name__ == "__main__":
    main()
