"""Unpack a bundle into a temporary folder, in which its study can be loaded and run.

A bundle is a finished study packed as a zip file. `swarmstudy verify` works on an unpacked copy,
and `swarmstudy bundle` uses one to test what it has written.
"""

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
from swarmstudy.system.portable import kill_descendants, temporary_folder
from swarmstudy.workflow.plan.planner import Plan


class UnpackedBundle(NamedTuple):
    """A bundle that has been unpacked into `folder`."""

    folder: Path
    manifest: Manifest
    file_count: int

    @property
    def scratch(self) -> Path:
        """Return a path for new files, which is beside `folder` and is removed together with it."""
        return self.folder.with_name("new")

    def load_study(self) -> Study:
        """Load the study, with the bundle's results as its output folder."""
        study = load_study(self.folder / self.manifest.study)
        return with_output(study, self.folder / self.manifest.output)


@contextmanager
def unpack_temporarily(bundle: Path) -> Iterator[UnpackedBundle]:
    """Unpack the bundle, and yield the unpacked copy for use in a `with` block.

    The block runs in the copy of the author's working directory, with the bundle's module folders
    first on `sys.path`. Afterwards, both settings are restored, all child processes are killed and
    the files are removed.
    """
    with ExitStack() as cleanup:
        folder = temporary_folder() / "bundle"
        cleanup.callback(shutil.rmtree, folder.parent, ignore_errors=True)
        cleanup.callback(kill_descendants)  # runs before rmtree: Windows locks folders in use
        folder.mkdir()
        manifest, file_count = archive.unpack(bundle, folder)
        cleanup.enter_context(chdir(folder / manifest.working_folder))
        cleanup.enter_context(
            _first_on_python_path([str(folder / name) for name in manifest.python_path])
        )
        yield UnpackedBundle(folder, manifest, file_count)


@contextmanager
def _first_on_python_path(folders: list[str]) -> Iterator[None]:
    """Have this process and its children look for modules in these folders first."""
    old_path, old_variable = list(sys.path), os.environ.get("PYTHONPATH", "")
    sys.path[:0] = folders
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [*folders, old_variable]))
    try:
        yield
    finally:
        sys.path[:], os.environ["PYTHONPATH"] = old_path, old_variable


def outdated_algorithms(plan: Plan) -> list[str]:
    """Return the labels of the algorithms for which any trial file is missing or outdated."""
    # `pack.due` has the trials to compute, and `plan.copies` the files to copy from equal trials.
    due = (location for pack in plan.packs for trial in pack.due for location in trial.locations)
    return list(dict.fromkeys(location.algorithm for location in (*due, *plan.copies)))
