"""Warn in the report when the stored trials were made with different versions of a library."""

from collections.abc import Iterator

from swarmstudy.analysis.cautions import Caution, Evidence
from swarmstudy.study.runs import library_versions
from swarmstudy.text.wording import join_names


def find(evidence: Evidence) -> Iterator[Caution]:
    """Yield a caution that lists the libraries that were used in several versions, if any."""
    runs = evidence.runs
    # swarmstudy itself is exempt: a trial from an earlier release is reused only if the current
    # release would give the same result.
    libraries = {
        name: versions for name, versions in library_versions(runs).items() if name != "swarmstudy"
    }
    if mixed := [
        f"{name} {join_names(versions)}"
        for name, versions in libraries.items()
        if len(versions) > 1
    ]:
        yield Caution(
            f"The trials come from mixed library versions ({'; '.join(mixed)}).",
            "--forceall computes them all with the same ones.",
        )
