"""Distinguish the files that the report wrote from the user's own.

A name such as references.bib is common in papers, so the report marks the files that it writes with
a comment, and must not replace or delete a file without that comment.
"""

from pathlib import Path

from swarmstudy.system.errors import SwarmstudyError

GENERATED_COMMENT = "% Written by swarmstudy, and replaced with each report."


def is_generated(path: Path) -> bool:
    """Return whether the file exists and contains the comment that marks it as generated."""
    return path.is_file() and GENERATED_COMMENT.encode() in path.read_bytes()


def check_replaceable(path: Path) -> None:
    """Raise an error if the path holds a non-empty file that swarmstudy did not write."""
    if path.is_file() and path.stat().st_size and not is_generated(path):
        raise SwarmstudyError(
            f"{path} was not written by swarmstudy, and the report would replace it.\n"
            "Move or rename it, or give the study another `output`."
        )
