"""Import the user's Python code, and keep track of the files that it brings in.

A plug-in is the function, class or script that a study file names. Its helpers are the other files
of the user's that it imports. A plug-in's fingerprint (a hash of its source) covers the helpers
that its import statements reveal. Any other helpers are "unlisted". They are hashed and recorded in
each trial's result, so that an edit to them is noticed too.
"""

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
from swarmstudy.storage.files import checksum_of_strings, relative_path
from swarmstudy.system.output import redirect_output
from swarmstudy.system.processes import call_in_process
from swarmstudy.text.faults import unknown_name_message
from swarmstudy.trial.jit import numba_cache
from swarmstudy.trial.own import numpy_1, plugins
from swarmstudy.trial.own.classes import ClassRun, is_method, uncalled_methods
from swarmstudy.trial.own.plugins import PluginError
from swarmstudy.trial.own.used_names import is_user_file
from swarmstudy.trial.result import Helper
from swarmstudy.trial.runner.activity import note_import
from swarmstudy.trial.runner.global_generators import seeded_globals
from swarmstudy.trial.settings import Code, Plugin

T = TypeVar("T")

# The user's files that have run. The import hook that `watch_imports` installs appends to this.
_imported_files: Sequence[Path] = ()
_modules_before: set[str] | None = None  # the modules that were loaded before any user code
_loaded: dict[Plugin, Callable[..., Any]] = {}
_tried_libraries: set[str] = set()  # the modules that `import_libraries` has looked for


def watch_imports() -> None:
    """Prepare this process to run the user's code, and start recording which of their files run.

    Those files are then imported from the same bytes that were fingerprinted, never from a .pyc.
    """
    global _imported_files, _modules_before
    _modules_before = set(sys.modules)
    _imported_files = python_files.import_by_content(
        lambda path: is_user_file(str(path)), note_import
    )
    numba_cache.enable_cache(_imported_files)
    # Write no .pyc files: a process that the user's code starts might load a stale one.
    sys.dont_write_bytecode, os.environ["PYTHONDONTWRITEBYTECODE"] = True, "1"
    os.environ["MPLBACKEND"] = "agg"  # so that `plt.show()` does not wait for a window to close
    if matplotlib := sys.modules.get("matplotlib"):
        matplotlib.use("agg")


def imported_files() -> Sequence[Path]:
    """Return the user's files that have run since `watch_imports`."""
    return _imported_files


def newly_imported_modules() -> set[str]:
    """Return the names of all modules that have been imported since `watch_imports`."""
    return set() if _modules_before is None else sys.modules.keys() - _modules_before


def call_users_code(function: Callable[..., T], *arguments: Any, seconds: float | None = None) -> T:
    """Return `function(*arguments)`, called in another process with its output discarded.

    Use this for any function that runs the user's code. `seconds` is a time limit.
    """
    result: T = call_in_process(_call_quietly, function, arguments, seconds=seconds)
    return result


def _call_quietly(function: Callable[..., T], arguments: Sequence[Any]) -> T:
    """Call the function with imports recorded and output discarded."""
    watch_imports()
    with redirect_output(os.devnull):
        return function(*arguments)


def load(code: Code) -> Callable[..., Any]:
    """Return a plug-in's function or class, importing it once. Return any other `code` as it is."""
    if not isinstance(code, Plugin):
        assert callable(code)
        return code
    if code not in _loaded:
        _prepare_for(code)
        with script_environment(code), seeded_globals(None):
            _loaded[code] = import_target(code)
    return _loaded[code]


def _prepare_for(plugin: Plugin) -> None:
    """Restore any removed NumPy 1 names that the plug-in uses, and import Numba if it uses that."""
    numpy_1.restore_removed_names(plugin)
    if plugins.imports_package(plugin, "numba"):
        # Numba's generators are seeded only if it is imported before the trial starts, and the
        # user's code may import it later than that.
        importlib.import_module("numba")


def import_libraries(plugin: Plugin) -> None:
    """Import the installed modules that the plug-in needs, before any trial's clock starts.

    Imports that fail are ignored.
    """
    _prepare_for(plugin)
    for name in plugins.imported_modules(plugin) - sys.modules.keys() - _tried_libraries:
        _tried_libraries.add(name)
        with suppress(Exception), script_environment(plugin), seeded_globals(None):
            spec = importlib.util.find_spec(name.partition(".")[0])
            if spec and spec.origin and not is_user_file(spec.origin):
                importlib.import_module(name)


def _do_nothing() -> None:
    """Do nothing. This stands for a script, which has done all its work once it is imported."""


def import_target(plugin: Plugin) -> Callable[..., Any]:
    """Import the plug-in's module, and return the callable that the plug-in names.

    A method is wrapped in a `ClassRun`, which constructs the method's class. A script is run here,
    as `__main__`, and a function that does nothing is returned.
    """
    if plugins.is_script(plugin):
        our_main = sys.modules["__main__"]
        try:
            _module_from_file("__main__", plugins.find_file(plugin).absolute())
        except SystemExit as exit_request:
            if exit_request.code:
                raise
        finally:
            sys.modules["__main__"] = our_main
        return _do_nothing
    target: Any = _import_module(plugin)
    for part in plugins.split_reference(plugin)[1].split("."):
        if isinstance(target, type) and not hasattr(target, part):
            raise PluginError(
                f"{plugin}: {unknown_name_message('method', part, uncalled_methods(target))}"
            )
        target = ClassRun(target, part) if is_method(target, part) else getattr(target, part)
    if not callable(target):
        raise PluginError(f"{plugin.reference} is not a function but a {type(target).__name__}")
    function: Callable[..., Any] = target
    return function


def forget_edited() -> None:
    """Unload plug-ins that were edited since they were read, so that they are imported again.

    A long-lived process, such as a notebook's, needs this.
    """
    if edited := plugins.forget_edited():
        _loaded.clear()
        for name, module in list(sys.modules.items()):
            if (path := file_of(module)) and path in edited:
                del sys.modules[name]


@contextmanager
def script_environment(plugin: Plugin) -> Iterator[None]:
    """Set `sys.path` and `sys.argv` as `python file.py` would for the plug-in's file.

    The file's folder and the study's folder come first on `sys.path`, and stay there after the
    block. `sys.argv` is restored.
    """
    roots = list(dict.fromkeys(map(str, plugins.import_roots(plugin))))
    sys.path[:] = roots + [entry for entry in sys.path if entry not in roots]
    # A file within a package may import that package by its name.
    folders = plugins.find_file(plugin).resolve().parents
    package_parent = next(folder for folder in folders if not (folder / "__init__.py").is_file())
    if package_parent != folders[0] and str(package_parent) not in sys.path:
        sys.path.append(str(package_parent))
    importlib.invalidate_caches()
    # Unload another plug-in's helper of the same name, such as `utils`, to make way for this one's.
    for name, path in plugins.top_level_helpers(plugin).items():
        loaded_file = file_of(sys.modules.get(name))
        if (
            loaded_file
            and loaded_file != path
            and is_user_file(str(loaded_file))
            and name != "__main__"
        ):
            for stale in [stale for stale in sys.modules if stale.partition(".")[0] == name]:
                del sys.modules[stale]
    saved = sys.argv, sys.dont_write_bytecode
    # Write no .pyc: Python would trust it after an edit that keeps the source's size and timestamp.
    sys.argv, sys.dont_write_bytecode = [str(plugins.find_file(plugin))], True
    try:
        yield
    finally:
        sys.argv, sys.dont_write_bytecode = saved


def file_of(module: Any) -> Path | None:
    """Return the file that a module came from, if it has one."""
    file = vars(module).get("__file__") if isinstance(module, ModuleType) else None
    return _resolve_cached(file) if isinstance(file, str) else None


@cache
def _resolve_cached(file: str) -> Path:
    return Path(file).resolve()


def _import_module(plugin: Plugin) -> ModuleType:
    """Import and return the plug-in's module, whether it is given by name or as a file."""
    (source, _), path = plugins.split_reference(plugin), plugins.find_file(plugin)
    if not plugins.is_python_file(source):
        return importlib.import_module(source)
    if depth := plugins.package_depth(plugin):
        return _module_in_package(path.resolve(), depth)
    # Use the file's own name if that is free, so that files beside it import the same module.
    spec = None if path.stem in sys.modules else importlib.machinery.PathFinder.find_spec(path.stem)
    name_finds_file = spec is not None and spec.origin == str(path) and "." not in path.stem
    name = path.stem if name_finds_file else f"swarmstudy_plugin_{checksum_of_strings(str(path))}"
    for candidate in (path.stem, name):  # it may be imported already
        if getattr(sys.modules.get(candidate), "__file__", None) == str(path):
            return sys.modules[candidate]
    return _module_from_file(name, path)


def _module_from_file(name: str, path: Path) -> ModuleType:
    """Run a file as a new module called `name`, register it in `sys.modules`, and return it."""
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
    """Import and return a file as part of its package, so that its relative imports work.

    `depth` is the most leading dots in any of those imports. The package gets a generated name if
    its folder's name is taken or contains a dot.
    """
    root = next(f for f in path.parents[depth - 1 :] if not (f.parent / "__init__.py").is_file())
    is_other_package = list(getattr(sys.modules.get(root.name), "__path__", [None])) != [str(root)]
    is_taken = root.name in sys.stdlib_module_names or (
        root.name in sys.modules and is_other_package
    )
    name = (
        f"swarmstudy_plugin_{checksum_of_strings(str(root))}"
        if is_taken or "." in root.name
        else root.name
    )
    if name not in sys.modules and (root / "__init__.py").is_file():
        _module_from_file(name, root / "__init__.py")
    elif name not in sys.modules:
        sys.modules[name] = ModuleType(name)
        sys.modules[name].__path__ = [str(root)]
    parts = path.relative_to(root).with_suffix("").parts
    return importlib.import_module(".".join([name, *parts]).removesuffix(".__init__"))


def folders_on_path() -> list[Path]:
    """Return the user's folders that are on `sys.path`, including any that their code added."""
    return [Path(entry).resolve() for entry in sys.path if entry and is_user_file(entry)]


def unlisted_helpers(used: Sequence[Plugin], extra_files: Iterable[Path] = ()) -> list[Helper]:
    """Return a record of each user file that has run, but that no fingerprint of `used` covers.

    `used` holds the plug-ins in use; with none, return []. An unlisted file may have been imported
    through a changed `sys.path`. `extra_files` adds files that ran in another process.
    """
    if not used:
        return []
    listed = {path for plugin in used for path in plugins.source_files(plugin)}
    unlisted = sorted({*_imported_files, *extra_files} - listed)
    return [_helper_record(path, Path(used[0].directory).resolve()) for path in unlisted]


def _helper_record(path: Path, directory: Path) -> Helper:
    """Return a record of a file's path relative to `directory`, and of its fingerprint.

    A file outside `directory` also has its absolute path recorded.
    """
    helper: Helper = {"path": relative_path(path, directory), "digest": _file_fingerprint(path)}
    if not path.is_relative_to(directory):
        helper["absolute"] = str(path)
    return helper


def _file_fingerprint(path: Path) -> str:
    """Return the fingerprint of a Python file's code."""
    return checksum_of_strings(*(code for _, code in python_files.outline(path).code))


def helpers_unchanged(helpers: Sequence[Helper], used: Sequence[Plugin]) -> bool:
    """Return whether every recorded helper file still has the fingerprint in its record.

    Paths are relative to the study folder of the plug-ins in `used`. With no plug-ins, return True.
    """
    return not used or all(
        _current_fingerprint(used[0].directory, helper["path"], helper.get("absolute"))
        == helper["digest"]
        for helper in helpers
    )


@cache
def _current_fingerprint(directory: str, relative: str, absolute: str | None) -> str | None:
    """Return a helper's fingerprint, or None if the file is missing or cannot be parsed.

    The path relative to `directory` is tried before the absolute one. The result is cached, so
    later edits go unnoticed in this process.
    """
    paths = [Path(directory).resolve() / relative, *([Path(absolute)] if absolute else [])]
    try:
        return next((_file_fingerprint(path.resolve()) for path in paths if path.is_file()), None)
    except (OSError, python_files.SourceError):
        return None
