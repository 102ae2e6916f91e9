"""Find the user's files that a study reads, and choose their paths inside a bundle.

A bundle is a finished study packed as a zip file. A *plug-in* is Python code of the user's that the
study file names. A *helper* is a file of the user's that a trial imported at run time, but that no
import statement in a plug-in reveals. A path is *near* the study if a relative path to it would
reveal nothing of the machine's layout.
"""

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

# The categories of files, as the bundle's manifest and README name them.
CODE, DATA, IMPORTED, PUBLISHED = "code", "data", "imported results", "published figures"
_LIBRARIES = "libraries"  # the bundle's folder for code on `sys.path` far from the study


class BundleInputs:
    """The user's files that belong in a study's bundle.

    They keep their positions relative to the study file, so that no path in it needs to change.
    `root` is the folder on this machine that becomes the bundle's top folder for them.
    """

    def __init__(self, study: Study, helpers: Iterable[Helper]) -> None:
        """Find the study's code, data and imported results, and the trials' `helpers`."""
        self._folder = study.file.parent
        # The category of each file, by the path through which the study reaches it.
        self.categories: dict[Path, str] = {}
        self._python_path: dict[Path, Path] = {}  # by file: the folder that Python imports it from
        settings = all_settings(study)
        codes = dict.fromkeys(code for each in settings for code in each.codes)
        used_plugins = [code for code in codes if isinstance(code, Plugin)]
        self._links = _import_links(self._folder, used_plugins)

        for plugin in used_plugins:
            is_module = not plugins.is_python_file(plugins.split_reference(plugin)[0])
            for file in plugins.source_files(plugin):
                if file.is_relative_to(self._folder) or not is_installed(file):
                    self._add_python_file(file, may_be_on_path=is_module)
        self.helpers = {  # each helper's file, by the path that the trials recorded
            each["path"]: self._add_python_file(self._helper_file(each), may_be_on_path=True)
            for each in helpers
        }
        for code in (code for code in codes if isinstance(code, MatlabFile)):
            folder = (self._folder / as_path(code.reference)).parent
            self._add(CODE, (folder / source.name for source in code.sources))
        commands = [code for code in codes if isinstance(code, Command)]
        self._add(CODE, (file.path for command in commands for file in command.files))
        self.programs = {path for path in self.categories if commands and os.access(path, os.X_OK)}
        self._add(DATA, (file.path for each in settings for file in each.data))
        self._add(IMPORTED, (file for each in study.algorithms for file in each.files))
        self._add(PUBLISHED, study.published.files if study.published else ())

        # Code may open its data by a path relative to the working directory.
        needs_cwd = DATA in self.categories.values() and self._is_near(Path.cwd().resolve())
        self.working_folder = Path.cwd().resolve() if needs_cwd else self._folder
        self.root = self._common_folder()

    def bundle_path(self, path: Path) -> str:
        """Return the path inside the bundle for a file or folder of this machine."""
        if not path.is_relative_to(self.root):
            return f"{_LIBRARIES}/{path.relative_to(self._python_path[path]).as_posix()}"
        # The root's name may be private, so it is kept only if the root is a Python package.
        top = self.root.name if self.root / "__init__.py" in self.categories else "study"
        return Path(top, path.relative_to(self.root)).as_posix()

    @property
    def python_path(self) -> list[str]:
        """Return the bundle's folders that must be on `sys.path`, as they were for the author."""
        folders = self._python_path.values()
        names = (
            self.bundle_path(f) if f.is_relative_to(self.root) else _LIBRARIES for f in folders
        )
        return sorted(set(names))

    @property
    def folders(self) -> set[Path]:
        """Return the folders of this machine that together contain all the files."""
        return {self.root, *self._python_path.values()}

    def _add(self, category: str, paths: Iterable[str | Path]) -> None:
        """Record the files under this category, unless they already have one."""
        for path in paths:
            self.categories.setdefault(Path(os.path.normpath(path)), category)

    def _add_python_file(self, resolved: Path, may_be_on_path: bool) -> Path:
        """Record a Python file, and return its path through any symbolic link that leads to it.

        With `may_be_on_path`, also record the folder on `sys.path` from which it is imported, if
        any.
        """
        paths_via_links = (
            link / resolved.relative_to(target)
            for link, target in self._links
            if resolved.is_relative_to(target)
        )
        path = next(paths_via_links, resolved)
        self._add(CODE, [path])
        if may_be_on_path and (folder := _import_folder(path)) and folder != self._folder:
            self._python_path[path] = folder
        return path

    def _helper_file(self, helper: Helper) -> Path:
        """Return a helper's file, looked for relative to the study and then by absolute path."""
        near_study = self._folder / helper["path"]
        return (
            near_study if near_study.is_file() else Path(helper.get("absolute", near_study))
        ).resolve()

    def _is_near(self, path: Path) -> bool:
        """Return whether `path` is near the study.

        That is so if it is in the study's folder, or if their common ancestor is neither the file
        system's root nor above the home folder.
        """
        if path.anchor != self._folder.anchor:
            return False
        common = Path(os.path.commonpath([self._folder, path]))
        is_system_folder = common == common.parent or common in Path.home().resolve().parents
        return common == self._folder or not is_system_folder

    def _common_folder(self) -> Path:
        """Return the deepest folder that contains the study, the working folder and all near files.

        Raise an error for a file that is neither near the study nor importable through `sys.path`.
        """
        folders = [self._folder, self.working_folder]
        for path in self.categories:
            if self._is_near(path):
                folders += [path.parent, self._python_path.get(path, path.parent)]
            elif path not in self._python_path:
                raise SwarmstudyError(
                    f"The study uses {path}, which shares no folder of yours with {self._folder}. "
                    "Move it there, or put a link to it there, and name it by a relative path."
                )
        return Path(os.path.commonpath(folders))


def all_settings(study: Study) -> list[TrialSettings]:
    """Return the settings of the study's trials at every budget, and those of its tunings."""
    return [
        settings
        for budget_study in study.budget_studies
        for settings in (
            *budget_study.settings.values(),
            *(
                problem.settings
                for tuned in budget_study.tunings.values()
                for problem in tuned.tuning.problems
            ),
        )
    ]


def _import_links(folder: Path, used_plugins: Sequence[Plugin]) -> list[tuple[Path, Path]]:
    """Return (link, target) for the symbolic links through which the plug-ins may import files.

    The links are sought among the plug-ins' import folders and their direct entries. A link that is
    itself a plug-in's file is always included, and comes first. Any other link is omitted if its
    target lies within or contains `folder`, the study's folder, so that the files there keep their
    real paths in the bundle.
    """

    def candidates() -> Iterator[Path]:
        for root in dict.fromkeys(
            root for plugin in used_plugins for root in plugins.import_roots(plugin)
        ):
            yield from (root, *sorted(root.iterdir()))

    pairs = ((Path(os.path.normpath(path)), path.resolve()) for path in candidates())
    links = [(link, target) for link, target in pairs if link != target]
    plugin_files = {Path(os.path.normpath(plugins.find_file(plugin))) for plugin in used_plugins}
    return [
        (link, target)
        for link, target in sorted(links, key=lambda pair: pair[0] not in plugin_files)
        if link in plugin_files
        or not (target.is_relative_to(folder) or folder.is_relative_to(target))
    ]


def _import_folder(file: Path) -> Path | None:
    """Return the folder on `sys.path` from which Python would import the file, or None."""
    for top in (file, *file.parents[:-1]):
        name = top.name.partition(".")[0] if top == file else top.name
        with suppress(ImportError, ValueError):
            if name.isidentifier() and (spec := find_spec(name)):
                locations = spec.submodule_search_locations or [spec.origin or ""]
                if any(
                    Path(location).resolve() == top.resolve() for location in locations if location
                ):
                    return top.parent
    return None
