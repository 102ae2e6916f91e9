"""Time per evaluation beside the peers, on one core: python -m benchmarks [SECTION ...]"""

import os
import sys
from importlib.metadata import version


def main(names: list[str]) -> None:
    # Before NumPy is imported, so that no peer gets a second core.
    os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    from benchmarks import cec, other_languages, own_code, sections
    from swarmstudy.native.library import cpu

    known = sections.SECTIONS | own_code.SECTIONS | other_languages.SECTIONS | cec.SECTIONS
    if unknown := set(names) - set(known):
        sys.exit(f"no section {', '.join(unknown)}; there are {', '.join(known)}")
    peers = ("numba", "pygmo", "scipy", "pymoo", "cma", "niapy", "minionpy")
    print(f"CPU {cpu()[0]};", ", ".join(f"{peer} {version(peer)}" for peer in peers))
    print("Times are per evaluation. Pairs of figures are ours / theirs.")
    for name in names or known:
        known[name]()


main(sys.argv[1:])
