"""Maintain the `export` folder in a study's output: write requested files, remove stale ones.

A file is stale if the study no longer requests it. A manifest (a JSON file of paths and checksums)
records what we wrote, so that a file which the user added or edited is never removed as stale.
"""

import json
from collections.abc import Mapping
from contextlib import suppress
from itertools import chain
from pathlib import Path

from swarmstudy.export.format import Files
from swarmstudy.export.formats import FORMATS
from swarmstudy.storage.files import checksum, file_checksum, write_atomically
from swarmstudy.study.model import Study
from swarmstudy.study.stages import Stage


def planned_files(study: Study) -> Files:
    """Return, by path, a function that makes the text of each file of exported runs.

    Paths are relative to the `export` folder, with a subfolder for each budget if the study lists
    budgets.
    """
    planned: Files = {}
    for budget_study in study.budget_studies:
        for format_name, problem_labels in budget_study.exports.items():
            problems = [
                problem for problem in budget_study.problems if problem.label in problem_labels
            ]
            for algorithm in budget_study.algorithms_to_run:
                folder = f"{Stage(budget_study.budget).folder}{format_name}/{algorithm.folder}"
                files = FORMATS[format_name].files(budget_study, algorithm, problems)
                planned |= {f"{folder}/{path}": make_text for path, make_text in files.items()}
    return planned


def document_path(extension: str) -> str:
    """Return the path of the Word ("docx") or Excel ("xlsx") file, relative to `export`."""
    return f"{extension}/tables.{extension}"


def back_up_edited_documents(study: Study, manifest: Path) -> list[Path]:
    """Back up each Word or Excel file that the user has edited, and return the copies' paths.

    A requested file counts as edited unless the manifest has its checksum. The copy goes in the
    same folder, with a name such as "edited-<start of checksum>.docx".
    """
    copies, checksums = [], _read_manifest(manifest)
    for name in map(document_path, study.documents):
        path = study.output / "export" / name
        if path.is_file() and (current := file_checksum(path)) != checksums.get(name):
            copies.append(path.with_stem(f"edited-{current[:8]}"))
            write_atomically(copies[-1], path.read_bytes())
    return copies


def write_exports(study: Study, manifest: Path, documents: Mapping[str, bytes] = {}) -> None:
    """Write the exported runs and `documents`, remove stale files, and update the manifest.

    `documents` has the content of the Word and Excel files, by extension. Requested files are
    overwritten, even if edited. A stale file is removed only if it still matches the manifest, and
    any folders that this leaves empty are removed too.
    """
    folder, old_checksums = study.output / "export", _read_manifest(manifest)
    planned = [*(run_files := planned_files(study)), *map(document_path, documents)]
    stale = old_checksums.keys() - planned
    for path in [path for path in folder.rglob("*") if path.is_file()]:
        name = path.relative_to(folder).as_posix()
        if name in stale and file_checksum(path) == old_checksums[name]:
            path.unlink()
            for parent in Path("export", name).parents[:-1]:  # up to and including `export`
                with suppress(OSError):  # the folder is not empty
                    (study.output / parent).rmdir()
    # Start from the old checksums, so that files stay in the manifest if writing is interrupted.
    checksums = {name: old_checksums[name] for name in planned if name in old_checksums}
    contents = chain((make_text().encode() for make_text in run_files.values()), documents.values())
    try:
        for name, content in zip(planned, contents, strict=True):
            write_atomically(folder / name, content)
            checksums[name] = checksum(content)
    finally:
        write_atomically(manifest, json.dumps(checksums).encode())


def _read_manifest(manifest: Path) -> dict[str, str]:
    """Return the checksums by path, or {} if the manifest is missing or damaged."""
    with suppress(FileNotFoundError, ValueError):
        return dict(json.loads(manifest.read_bytes()))
    return {}
