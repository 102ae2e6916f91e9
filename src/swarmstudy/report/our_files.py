"""Tells our files from a user's, where many a paper has the same name: references.bib, a float."""

from pathlib import Path

from swarmstudy.system.errors import SwarmstudyError

MARK = "% Written by swarmstudy, and replaced with each report."


def is_ours(path: Path) -> bool:
    return path.is_file() and MARK.encode() in path.read_bytes()


def check_replaceable(path: Path) -> None:
    """Refuse to go on if the report would replace a file of the user's."""
    if path.is_file() and path.stat().st_size and not is_ours(path):
        raise SwarmstudyError(
            f"{path} was not written by swarmstudy, and the report would replace it.\n"
            "Move or rename it, or give the study another `output`."
        )
