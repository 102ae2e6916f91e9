"""Time per evaluation beside the peers, on one core.

    python -m benchmarks [--avx512] [SECTION ...]

Most laptops lack AVX-512, so our code is compiled without it unless the option is given.
"""

import argparse
import os
import sys
from importlib.metadata import version

from benchmarks.releases import use_one_core, without_avx512


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--avx512", action="store_true", help="use it, if this CPU has it")
    parser.add_argument("sections", nargs="*")
    arguments = parser.parse_args()
    use_one_core()
    if without_avx512() and not arguments.avx512:
        print("This CPU has AVX-512, but our code is compiled for AVX2 alone.")
        os.environ.update(without_avx512())
    from benchmarks import cec, other_languages, own_code, sections
    from swarmstudy.native.library import target_cpu

    known = sections.SECTIONS | own_code.SECTIONS | other_languages.SECTIONS | cec.SECTIONS
    if unknown := set(arguments.sections) - set(known):
        sys.exit(f"no section {', '.join(unknown)}; there are {', '.join(known)}")
    peers = ("numba", "pygmo", "scipy", "pymoo", "cma", "niapy", "minionpy")
    print(
        f"Compiled for {target_cpu()[0]};", ", ".join(f"{peer} {version(peer)}" for peer in peers)
    )
    print("Times are per evaluation. Pairs of figures are ours / theirs.")
    for name in arguments.sections or known:
        known[name]()


main()
