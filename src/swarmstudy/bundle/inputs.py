"""The user's files that a study reads, and their places in a bundle."""

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

from swarmstudy.fingerprints.python_files import is_installed
from swarmstudy.study.model import Study
from swarmstudy.system.errors import SwarmstudyError
from swarmstudy.trial.child.matlab.files import as_path
from swarmstudy.trial.own import plugins
from swarmstudy.trial.result import Helper
from swarmstudy.trial.settings import Command, MatlabFile, Plugin, TrialSettings

CODE, DATA, IMPORTED, PUBLISHED = "code", "data", "imported results", "published figures"
_LIBRARIES = "libraries"  # the folder for code on Python's path that lies far from the study


class Inputs:
    """Files keep their places relative to the study file, so that no path in it needs a change."""

    def __init__(self, study: Study, helpers: Iterable[Helper]) -> None:
        """Find the files. `helpers` are those that the trials and tunings have recorded."""
        self._folder = study.file.parent
        self.kinds: dict[Path, str] = {}  # by the path through which the study reaches each file
        self._python_path: dict[Path, Path] = {}  # by file: the folder that Python imports it from
        settings = all_settings(study)
        codes = dict.fromkeys(code for each in settings for code in each.codes)
        used = [code for code in codes if isinstance(code, Plugin)]
        self._links = _links_near(self._folder, used)

        for plugin in used:
            is_module = not plugins.is_file(plugins.split(plugin)[0])
            for file in plugins.source_files(plugin):
                if file.is_relative_to(self._folder) or not is_installed(file):
                    self._add_python_file(file, may_be_on_path=is_module)
        self.helpers = {  # by the path that the trials have for each
            each["path"]: self._add_python_file(self._file_of(each), may_be_on_path=True)
            for each in helpers
        }
        for code in (code for code in codes if isinstance(code, MatlabFile)):
            folder = (self._folder / as_path(code.reference)).parent
            self._add(CODE, (folder / source.name for source in code.sources))
        commands = [code for code in codes if isinstance(code, Command)]
        self._add(CODE, (file.path for command in commands for file in command.files))
        self.programs = {path for path in self.kinds if commands and os.access(path, os.X_OK)}
        self._add(DATA, (file.path for each in settings for file in each.data))
        self._add(IMPORTED, (file for each in study.algorithms for file in each.files))
        self._add(PUBLISHED, study.published.files if study.published else ())

        # Code may open its data by a path from the folder that the command is given in.
        needs_ours = DATA in self.kinds.values() and self._is_near(Path.cwd().resolve())
        self.working_folder = Path.cwd().resolve() if needs_ours else self._folder
        self.root = self._common_folder()

    def name_of(self, path: Path) -> str:
        """Return the path that a file or folder has within the bundle."""
        if not path.is_relative_to(self.root):
            return f"{_LIBRARIES}/{path.relative_to(self._python_path[path]).as_posix()}"
        # The folder's own name may be private. It matters only if code imports it by that name.
        top = self.root.name if self.root / "__init__.py" in self.kinds else "study"
        return Path(top, path.relative_to(self.root)).as_posix()

    @property
    def python_path(self) -> list[str]:
        """Return the bundle's folders that Python must search, as the author's did."""
        folders = self._python_path.values()
        names = (self.name_of(f) if f.is_relative_to(self.root) else _LIBRARIES for f in folders)
        return sorted(set(names))

    @property
    def folders(self) -> set[Path]:
        """Return the folders of this machine that all the files lie in."""
        return {self.root, *self._python_path.values()}

    def _add(self, kind: str, paths: Iterable[str | Path]) -> None:
        for path in paths:
            self.kinds.setdefault(Path(os.path.normpath(path)), kind)

    def _add_python_file(self, resolved: Path, may_be_on_path: bool) -> Path:
        """Add the file, and return its path through any link that leads to it."""
        linked = (
            link / resolved.relative_to(to)
            for link, to in self._links
            if resolved.is_relative_to(to)
        )
        path = next(linked, resolved)
        self._add(CODE, [path])
        if may_be_on_path and (folder := _imported_from(path)) and folder != self._folder:
            self._python_path[path] = folder
        return path

    def _file_of(self, helper: Helper) -> Path:
        beside = self._folder / helper["path"]
        return (beside if beside.is_file() else Path(helper.get("absolute", beside))).resolve()

    def _is_near(self, path: Path) -> bool:
        """Tell whether the way from the study to this path stays clear of the machine's layout."""
        if path.anchor != self._folder.anchor:
            return False
        common = Path(os.path.commonpath([self._folder, path]))
        is_high = common == common.parent or common in Path.home().resolve().parents
        return common == self._folder or not is_high

    def _common_folder(self) -> Path:
        near = [self._folder, self.working_folder]
        for path in self.kinds:
            if self._is_near(path):
                near += [path.parent, self._python_path.get(path, path.parent)]
            elif path not in self._python_path:
                raise SwarmstudyError(
                    f"The study uses {path}, which shares no folder of yours with {self._folder}. "
                    "Move it there, or put a link to it there, and name it by a relative path."
                )
        return Path(os.path.commonpath(near))


def all_settings(study: Study) -> list[TrialSettings]:
    """Return the settings of the study's trials at every budget, and those of its tunings."""
    return [
        settings
        for each in study.each_budget
        for settings in (
            *each.settings.values(),
            *(run.settings for tuned in each.tunings.values() for run in tuned.tuning.problems),
        )
    ]


def _links_near(folder: Path, used: Sequence[Plugin]) -> list[tuple[Path, Path]]:
    """Return the links through which the plug-ins reach other folders, each with its target."""

    def candidates() -> Iterator[Path]:
        for root in dict.fromkeys(root for each in used for root in plugins.import_roots(each)):
            yield from (root, *sorted(root.iterdir()))

    pairs = ((Path(os.path.normpath(path)), path.resolve()) for path in candidates())
    links = [(link, target) for link, target in pairs if link != target]
    # A file that lies in the study's folder stays where it is, unless the study names its link.
    named = {Path(os.path.normpath(plugins.find(each))) for each in used}
    return [
        (link, target)
        for link, target in sorted(links, key=lambda pair: pair[0] not in named)
        if link in named or not (target.is_relative_to(folder) or folder.is_relative_to(target))
    ]


def _imported_from(file: Path) -> Path | None:
    """Return the folder from which Python imports the file with no help, as by PYTHONPATH."""
    for top in (file, *file.parents[:-1]):
        name = top.name.partition(".")[0] if top == file else top.name
        with suppress(ImportError, ValueError):
            if name.isidentifier() and (spec := find_spec(name)):
                places = spec.submodule_search_locations or [spec.origin or ""]
                if any(Path(place).resolve() == top.resolve() for place in places if place):
                    return top.parent
    return None
