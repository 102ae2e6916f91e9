"""Import the user's own code, and keep track of the files that it brings in."""

import importlib
import importlib.machinery
import importlib.util
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar

from swarmstudy.fingerprints import python_files
from swarmstudy.storage.files import digest, relative_path
from swarmstudy.system.output import output_to
from swarmstudy.system.processes import call_in_process
from swarmstudy.text.faults import unknown_name
from swarmstudy.trial.jit import numba_cache
from swarmstudy.trial.own import numpy_1, plugins
from swarmstudy.trial.own.classes import ClassRun, is_method, other_methods
from swarmstudy.trial.own.plugins import PluginError
from swarmstudy.trial.own.used_names import is_users
from swarmstudy.trial.result import Helper
from swarmstudy.trial.runner.activity import note_import
from swarmstudy.trial.runner.global_generators import seeded_globals
from swarmstudy.trial.settings import Code, Plugin

T = TypeVar("T")

_imported: Sequence[Path] = ()
_modules_before: set[str] | None = None  # those that were there before any code of the user's
_loaded: dict[Plugin, Callable[..., Any]] = {}
_tried: set[str] = set()  # the modules that `import_libraries` has looked for


def watch_imports() -> None:
    """For a process of ours that runs users' code: import it by content, and note each file."""
    global _imported, _modules_before
    _modules_before = set(sys.modules)
    _imported = python_files.import_by_content(lambda path: is_users(str(path)), note_import)
    numba_cache.share_between_jobs(_imported)
    # No .pyc is left for a worker process of the user's to trust after an edit.
    sys.dont_write_bytecode, os.environ["PYTHONDONTWRITEBYTECODE"] = True, "1"
    os.environ["MPLBACKEND"] = "agg"  # or `plt.show()` would wait for its window to be closed
    if matplotlib := sys.modules.get("matplotlib"):
        matplotlib.use("agg")


def imported_files() -> Sequence[Path]:
    """Return the user's files that have run since `watch_imports`."""
    return _imported


def newly_imported_modules() -> set[str]:
    """Return the names of all modules that have been imported since `watch_imports`."""
    return set() if _modules_before is None else sys.modules.keys() - _modules_before


def call_users_code(function: Callable[..., T], *arguments: Any, seconds: float | None = None) -> T:
    """Call a function that runs users' code in another process, and discard what it prints."""
    result: T = call_in_process(_call_quietly, function, arguments, seconds=seconds)
    return result


def _call_quietly(function: Callable[..., T], arguments: Sequence[Any]) -> T:
    watch_imports()
    with output_to(os.devnull):
        return function(*arguments)


def load(code: Code) -> Callable[..., Any]:
    """Return the function or class, which is imported only once."""
    if not isinstance(code, Plugin):
        assert callable(code)
        return code
    if code not in _loaded:
        _prepare_for(code)
        with as_a_script(code), seeded_globals(None):
            _loaded[code] = import_target(code)
    return _loaded[code]


def _prepare_for(plugin: Plugin) -> None:
    numpy_1.supply(plugin)
    if plugins.imports(plugin, "numba"):
        # Its generators are seeded only if it is there before the trial, and the code may
        # import it late.
        importlib.import_module("numba")


def import_libraries(plugin: Plugin) -> None:
    """Import the installed modules that the code needs, so that no trial is timed for that."""
    _prepare_for(plugin)
    for name in plugins.imported_modules(plugin) - sys.modules.keys() - _tried:
        _tried.add(name)
        with suppress(Exception), as_a_script(plugin), seeded_globals(None):
            found = importlib.util.find_spec(name.partition(".")[0])
            if found and found.origin and not is_users(found.origin):
                importlib.import_module(name)


def _nothing() -> None:
    """Stand for a script, which has done all its work once it is imported."""


def import_target(plugin: Plugin) -> Callable[..., Any]:
    """Import the plug-in's module, and return what it names there. A method gets an instance."""
    if plugins.is_script(plugin):
        ours = sys.modules["__main__"]
        try:
            _module_from_file("__main__", plugins.find(plugin).absolute())
        except SystemExit as ending:
            if ending.code:
                raise
        finally:
            sys.modules["__main__"] = ours
        return _nothing
    found: Any = _module(plugin)
    for part in plugins.split(plugin)[1].split("."):
        if isinstance(found, type) and not hasattr(found, part):
            raise PluginError(f"{plugin}: {unknown_name('method', part, other_methods(found))}")
        found = ClassRun(found, part) if is_method(found, part) else getattr(found, part)
    if not callable(found):
        raise PluginError(f"{plugin.reference} is not a function but a {type(found).__name__}")
    own: Callable[..., Any] = found
    return own


def forget_edited() -> None:
    """For a process that lives on: code that was edited since it was read will be read again."""
    if edited := plugins.forget_edited():
        _loaded.clear()
        for name, module in list(sys.modules.items()):
            if (path := file_of(module)) and path in edited:
                del sys.modules[name]


@contextmanager
def as_a_script(plugin: Plugin) -> Iterator[None]:
    """Import it as a script would run: with its folder first on the path, and no arguments."""
    roots = list(dict.fromkeys(map(str, plugins.import_roots(plugin))))
    sys.path[:] = roots + [entry for entry in sys.path if entry not in roots]
    # A file within a package may import that package by its name.
    folders = plugins.find(plugin).resolve().parents
    above = next(folder for folder in folders if not (folder / "__init__.py").is_file())
    if above != folders[0] and str(above) not in sys.path:
        sys.path.append(str(above))
    importlib.invalidate_caches()
    # Another plug-in's `utils` must not stand in for this one's.
    for name, path in plugins.top_level_helpers(plugin).items():
        taken = file_of(sys.modules.get(name))
        if taken and taken != path and is_users(str(taken)) and name != "__main__":
            for known in [known for known in sys.modules if known.partition(".")[0] == name]:
                del sys.modules[known]
    before = sys.argv, sys.dont_write_bytecode
    # Python trusts a .pyc whose source has the same size and second, even after an edit.
    sys.argv, sys.dont_write_bytecode = [str(plugins.find(plugin))], True
    try:
        yield
    finally:
        sys.argv, sys.dont_write_bytecode = before


def file_of(module: Any) -> Path | None:
    """Return the file that a module came from, if it has one."""
    file = vars(module).get("__file__") if isinstance(module, ModuleType) else None
    return _resolved(file) if isinstance(file, str) else None


@cache
def _resolved(file: str) -> Path:
    return Path(file).resolve()


def _module(plugin: Plugin) -> ModuleType:
    (source, _), path = plugins.split(plugin), plugins.find(plugin)
    if not plugins.is_file(source):
        return importlib.import_module(source)
    if depth := plugins.package_depth(plugin):
        return _module_in_package(path.resolve(), depth)
    # Under its own name where that is free, so that its siblings import the same module.
    taken = (
        None if path.stem in sys.modules else importlib.machinery.PathFinder.find_spec(path.stem)
    )
    is_own = taken is not None and taken.origin == str(path) and "." not in path.stem
    name = path.stem if is_own else f"swarmstudy_plugin_{digest(str(path))}"
    for known in (path.stem, name):
        if getattr(sys.modules.get(known), "__file__", None) == str(path):
            return sys.modules[known]
    return _module_from_file(name, path)


def _module_from_file(name: str, path: Path) -> ModuleType:
    loader = importlib.machinery.SourceFileLoader(name, str(path))
    spec = importlib.util.spec_from_file_location(name, path, loader=loader)
    assert spec is not None
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    try:
        loader.exec_module(module)
    except BaseException:
        del sys.modules[name]
        raise
    return module


def _module_in_package(path: Path, depth: int) -> ModuleType:
    """Import a file whose relative imports reach so many folders up, with its package."""
    root = next(f for f in path.parents[depth - 1 :] if not (f.parent / "__init__.py").is_file())
    other = list(getattr(sys.modules.get(root.name), "__path__", [None])) != [str(root)]
    is_taken = root.name in sys.stdlib_module_names or (root.name in sys.modules and other)
    name = f"swarmstudy_plugin_{digest(str(root))}" if is_taken or "." in root.name else root.name
    if name not in sys.modules and (root / "__init__.py").is_file():
        _module_from_file(name, root / "__init__.py")
    elif name not in sys.modules:
        sys.modules[name] = ModuleType(name)
        sys.modules[name].__path__ = [str(root)]
    parts = path.relative_to(root).with_suffix("").parts
    return importlib.import_module(".".join([name, *parts]).removesuffix(".__init__"))


def folders_on_path() -> list[Path]:
    """Those of the user's own in `sys.path`, as their code has left it."""
    return [Path(entry).resolve() for entry in sys.path if entry and is_users(entry)]


def unlisted_helpers(used: Sequence[Plugin], also: Iterable[Path] = ()) -> list[Helper]:
    """The user's files that ran here but are in no plug-in's fingerprint, as through `sys.path`."""
    if not used:
        return []
    listed = {path for plugin in used for path in plugins.source_files(plugin)}
    unlisted = sorted({*_imported, *also} - listed)
    return [_as_helper(path, Path(used[0].directory).resolve()) for path in unlisted]


def _as_helper(path: Path, directory: Path) -> Helper:
    helper: Helper = {"path": relative_path(path, directory), "digest": _digest_of(path)}
    if not path.is_relative_to(directory):
        helper["absolute"] = str(path)
    return helper


def _digest_of(path: Path) -> str:
    return digest(*(code for _, code in python_files.outline(path).code))


def helpers_unchanged(helpers: Sequence[Helper], used: Sequence[Plugin]) -> bool:
    return not used or all(
        _digest_today(used[0].directory, helper["path"], helper.get("absolute")) == helper["digest"]
        for helper in helpers
    )


@cache
def _digest_today(directory: str, relative: str, absolute: str | None) -> str | None:
    places = [Path(directory).resolve() / relative, *([Path(absolute)] if absolute else [])]
    try:
        return next((_digest_of(place.resolve()) for place in places if place.is_file()), None)
    except (OSError, python_files.SourceError):
        return None
