"""The folder `export`: write what the study asks for, and remove what it no longer does."""

import json
from contextlib import suppress
from pathlib import Path

from swarmstudy.export.format import Files
from swarmstudy.export.formats import FORMATS
from swarmstudy.storage.files import content_digest, write_atomically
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


def write_exports(study: Study, ledger: Path) -> None:
    """`ledger` has the digests of the files that we wrote. No other file is ever removed."""
    folder, planned = study.output / "export", planned_files(study)
    earlier = {}
    with suppress(FileNotFoundError, ValueError):
        earlier = json.loads(ledger.read_bytes())
    for path in [path for path in folder.rglob("*") if path.is_file()]:
        name = path.relative_to(folder).as_posix()
        if name in earlier and name not in planned and content_digest(path) == earlier[name]:
            path.unlink()
            for parent in Path("export", name).parents[:-1]:
                with suppress(OSError):  # it is not empty
                    (study.output / parent).rmdir()
    # If writing is cut short, the files that it did not reach are still ours.
    written = {name: earlier[name] for name in planned if name in earlier}
    try:
        for name, make in planned.items():
            write_atomically(folder / name, make().encode())
            written[name] = content_digest(folder / name)
    finally:
        write_atomically(ledger, json.dumps(written).encode())
