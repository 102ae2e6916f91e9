"""The folder `export`: write what the study asks for, and remove what it no longer does."""

import json
from collections.abc import Mapping
from contextlib import suppress
from itertools import chain
from pathlib import Path

from swarmstudy.export.format import Files
from swarmstudy.export.formats import FORMATS
from swarmstudy.storage.files import checksum, content_digest, write_atomically
from swarmstudy.study.model import Study
from swarmstudy.study.stages import Stage


def planned_files(study: Study) -> Files:
    """Return the files by their paths within the folder, which has one for each listed budget."""
    planned: Files = {}
    for each in study.each_budget:
        for name, labels in each.exports.items():
            problems = [problem for problem in each.problems if problem.label in labels]
            for algorithm in each.algorithms_to_run:
                folder = f"{Stage(each.budget).folder}{name}/{algorithm.folder}"
                files = FORMATS[name].files(each, algorithm, problems)
                planned |= {f"{folder}/{path}": make for path, make in files.items()}
    return planned


def document_path(kind: str) -> str:
    """Return the path of the Word or Excel file within the folder."""
    return f"{kind}/tables.{kind}"


def keep_edited_documents(study: Study, ledger: Path) -> list[Path]:
    """Copy each Word or Excel file that the user has changed, and return the copies."""
    copies, written = [], _read_ledger(ledger)
    for name in map(document_path, study.documents):
        path = study.output / "export" / name
        if path.is_file() and (content := content_digest(path)) != written.get(name):
            copies.append(path.with_stem(f"edited-{content[:8]}"))
            write_atomically(copies[-1], path.read_bytes())
    return copies


def write_exports(study: Study, ledger: Path, documents: Mapping[str, bytes] = {}) -> None:
    """Write the runs, and the `documents`, which are given by their kinds.

    `ledger` has the digests of the files that we wrote. No other file is ever removed.
    """
    folder, earlier = study.output / "export", _read_ledger(ledger)
    planned = [*(runs := planned_files(study)), *map(document_path, documents)]
    unwanted = earlier.keys() - planned
    for path in [path for path in folder.rglob("*") if path.is_file()]:
        name = path.relative_to(folder).as_posix()
        if name in unwanted and content_digest(path) == earlier[name]:
            path.unlink()
            for parent in Path("export", name).parents[:-1]:
                with suppress(OSError):  # it is not empty
                    (study.output / parent).rmdir()
    # If writing is cut short, the files that it did not reach are still ours.
    written = {name: earlier[name] for name in planned if name in earlier}
    contents = chain((make().encode() for make in runs.values()), documents.values())
    try:
        for name, content in zip(planned, contents, strict=True):
            write_atomically(folder / name, content)
            written[name] = checksum(content)
    finally:
        write_atomically(ledger, json.dumps(written).encode())


def _read_ledger(ledger: Path) -> dict[str, str]:
    with suppress(FileNotFoundError, ValueError):
        return dict(json.loads(ledger.read_bytes()))
    return {}
