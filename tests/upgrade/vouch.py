"""Renew trial/keys/released.json, if today's code gives the released results: `make vouch`.

A piece of code keeps its name in users' keys only on the evidence of a stored result that it has
just given again. A piece that is new, or whose results had to change, must be named. It then gets a
name of its own, so any stored trials of it are computed again, and its results are stored.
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
    """By case: its digest, and the pieces that went into its key."""
    digests, pieces = {}, {}
    for name, run in reference.cases().items():
        if not wanted(name):
            continue
        with mock.patch.object(released, "identity", wraps=released.identity) as identity:
            digests[name] = run()
        pieces[name] = {" ".join(call.args) for call in identity.call_args_list}
    return digests, pieces


def objections(sources, vouched, stored, digests, pieces, new, corrected):
    """`sources` has today's fingerprint of each piece, and `stored` the released digests."""
    named = new | corrected
    for piece in sorted(named - sources.keys()):
        yield f'There is no piece "{piece}".'
    for piece in sorted(new & vouched.keys()):
        yield f'"{piece}" is not new. If its results had to change, name it under CORRECTED.'
    for case in sorted(stored.keys() - digests.keys()):
        yield (
            f"The stored result of `{case}` is no longer checked by reference.py. If its piece "
            "was never released and is gone, delete its line in results.json."
        )
    for case, digest in digests.items():
        if stored.get(case, digest) != digest and pieces[case].isdisjoint(corrected):
            yield f"`{case}` differs from the released result."

    for piece, source in sources.items():
        cases = [case for case in digests if piece in pieces[case]]
        is_edited = source != vouched.get(piece, [None])[0]
        if not cases:
            yield f'No case of reference.py runs "{piece}". Add one.'
        elif piece in named:
            continue
        elif piece not in vouched or stored.keys().isdisjoint(cases):
            yield f'"{piece}" has no stored result. If it is new, name it under NEW.'
        elif is_edited and not any(stored.get(case) == digests[case] for case in cases):
            yield f'"{piece}" was edited, and none of its stored results came out again.'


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
        " ".join(piece): released.source_fingerprint(*piece) for piece in released.components()
    }
    vouched, stored = released.vouched_components(), json.loads(reference.STORED.read_text())
    compile_every_function()
    with hushed():
        digests, pieces = run_cases()
    if found := list(objections(sources, vouched, stored, digests, pieces, new, corrected)):
        sys.exit("\n".join([*found, "Nothing was vouched for."]))

    write(reference.STORED, stored | digests)
    names = {
        piece: source if piece in new | corrected else vouched[piece][1]
        for piece, source in sources.items()
    }
    codes = {
        piece: released.source_fingerprint(*piece.split(), code_fingerprints) for piece in sources
    }
    write(
        released.RELEASED_FILE,
        {piece: [sources[piece], names[piece], codes[piece]] for piece in sources},
    )
    again = sum(stored.get(case) == digest for case, digest in digests.items())
    print(f"Vouched for {len(sources)} pieces: {again} results came out as stored.")
    if again < len(digests):
        print(f"Stored {len(digests) - again} new or corrected results in {reference.STORED.name}.")


if __name__ == "__main__":
    main()
