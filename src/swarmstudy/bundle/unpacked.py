"""A bundle in a temporary folder, in which its study can be read and run."""

import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import ExitStack, chdir, contextmanager
from pathlib import Path
from typing import NamedTuple

from swarmstudy.bundle import archive
from swarmstudy.bundle.archive import Manifest
from swarmstudy.study.model import Study
from swarmstudy.study.stages import with_output
from swarmstudy.study_file.reader import load_study
from swarmstudy.system.portable import kill_own_descendants, temporary_folder
from swarmstudy.workflow.plan.planner import Plan


class Unpacked(NamedTuple):
    folder: Path
    manifest: Manifest
    file_count: int

    @property
    def scratch(self) -> Path:
        """Return a folder that is removed with the bundle's, and has none of its files."""
        return self.folder.with_name("new")

    def study(self) -> Study:
        """Read the study, with the bundle's results as its output folder."""
        study = load_study(self.folder / self.manifest.study)
        return with_output(study, self.folder / self.manifest.output)


@contextmanager
def unpacked(bundle: Path) -> Iterator[Unpacked]:
    """Unpack the bundle, and work in it with the author's working folder and Python's path."""
    with ExitStack() as undo:
        folder = temporary_folder() / "bundle"
        undo.callback(shutil.rmtree, folder.parent, ignore_errors=True)
        undo.callback(kill_own_descendants)  # first, since Windows keeps a folder that is in use
        folder.mkdir()
        manifest, file_count = archive.unpack(bundle, folder)
        undo.enter_context(chdir(folder / manifest.working_folder))
        undo.enter_context(
            _first_on_python_path([str(folder / each) for each in manifest.python_path])
        )
        yield Unpacked(folder, manifest, file_count)


@contextmanager
def _first_on_python_path(folders: list[str]) -> Iterator[None]:
    """Have this process and its children look for modules in these folders first."""
    path, variable = list(sys.path), os.environ.get("PYTHONPATH", "")
    sys.path[:0] = folders
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [*folders, variable]))
    try:
        yield
    finally:
        sys.path[:], os.environ["PYTHONPATH"] = path, variable


def outdated_algorithms(plan: Plan) -> list[str]:
    """Return the labels of the algorithms that lack a current trial in some place."""
    due = (place for pack in plan.packs for trial in pack.due for place in trial.places)
    return list(dict.fromkeys(place.algorithm for place in (*due, *plan.copies)))
