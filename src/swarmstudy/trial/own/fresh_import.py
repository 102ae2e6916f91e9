"""Import the user's code afresh for one trial, with the study file's values in place of its own.

A plug-in is the Python function, class or script that the study file names. An override pairs a
parameter's key in the study file with a definition in the source that is to get that key's value.
"""

import copy
import sys
from collections.abc import Callable, Iterator, MutableMapping, Sequence
from contextlib import ExitStack, chdir, contextmanager
from functools import cache
from importlib.machinery import SourceFileLoader
from pathlib import Path
from shutil import rmtree
from types import ModuleType
from typing import Any

from swarmstudy.fingerprints import python_files
from swarmstudy.system.portable import temporary_folder
from swarmstudy.trial.by_name.definitions import Override
from swarmstudy.trial.own import loading, names, plugins, working_copy
from swarmstudy.trial.own.used_names import is_user_file
from swarmstudy.trial.runner.global_generators import seeded_globals
from swarmstudy.trial.settings import Plugin, TrialSettings, Values, flattened


@contextmanager
def freshly_imported(
    plugin: Plugin, overrides: Sequence[Override], values: Values
) -> Iterator[Callable[..., Any]]:
    """Import the plug-in with its overrides applied, and yield its function or class.

    `values` are the study file's values, by parameter name. The new modules, and any Matplotlib
    figures, last only for the block. A script runs during the import, and a function that does
    nothing is yielded.
    """
    overridden_files = {override.definition.file for override in overrides}
    overrides_by_path = {
        path: tuple(override for override in overrides if override.definition.file == file)
        for file, path in names.sources_by_path(plugin).items()
        if file in overridden_files or is_user_file(str(path))
    }
    with ExitStack() as stack:
        stack.enter_context(loading.script_environment(plugin))
        stack.enter_context(_isolated_modules(set(overrides_by_path)))
        stack.enter_context(_overrides_on_import(plugin, overrides_by_path, flattened(values)))
        stack.callback(_close_figures)
        yield loading.import_target(plugin)


@cache
def import_for_inspection(plugin: Plugin, fingerprint: str) -> Callable[..., Any]:
    """Return the plug-in's function or class, skipping any top-level code that calls it.

    `fingerprint` is only a cache key, so that edited code is imported again.
    """
    loading.import_libraries(plugin)
    with seeded_globals(None), freshly_imported(plugin, (), {}) as target:
        return target


@contextmanager
def in_temporary_folder(plugin: Plugin, settings: TrialSettings) -> Iterator[None]:
    """Run the block in a temporary working directory that has copies of the study's data files.

    This keeps the plug-in from overwriting the user's own results. The working directory is left
    alone if the problem is also the user's Python code, unless the plug-in is a script.
    """
    is_script = plugins.is_script(plugin)
    if not is_script and any(isinstance(code, Plugin) for code in settings.problem.codes):
        yield  # the user's objective function may need the real working directory
        return
    real_folder, folder = (
        plugins.find_file(plugin).parent if is_script else Path.cwd(),
        temporary_folder(),
    )
    try:
        working_copy.copy_data(settings.data, folder)
        with chdir(working_copy.copy_folders(real_folder, folder)):
            yield
    except FileNotFoundError as error:
        error.add_note(
            "The code works in a temporary folder. List the files that it reads under `data`, at "
            "the top of the study, and they will be there too."
        )
        raise
    finally:
        rmtree(folder, ignore_errors=True)


@contextmanager
def _isolated_modules(extra_files: set[Path]) -> Iterator[None]:
    """Hide the user's modules, and those of `extra_files`, from `sys.modules` for the block.

    Afterwards, discard any such modules that the block imported, and restore the originals.
    """

    def pop_modules() -> dict[str, ModuleType]:
        """Remove the modules to be hidden from `sys.modules`, and return them by name."""
        files = {name: loading.file_of(module) for name, module in list(sys.modules.items())}
        to_remove = {
            name
            for name, file in files.items()
            if file and file.suffix == ".py" and (file in extra_files or is_user_file(str(file)))
        }
        # A namespace package has no file, but keeps references to its submodules, so remove it too.
        to_remove |= {
            name.partition(".")[0] for name in to_remove if not files.get(name.partition(".")[0])
        }
        return {name: sys.modules.pop(name) for name in (to_remove & files.keys()) - {"__main__"}}

    originals = pop_modules()
    try:
        yield
    finally:
        pop_modules()
        sys.modules.update(originals)


@contextmanager
def _overrides_on_import(
    plugin: Plugin, files: dict[Path, tuple[Override, ...]], values: Values
) -> Iterator[None]:
    """Patch the import system for the block, so that each of `files` runs with its overrides.

    Those files also lose their calls that seed the global generators, and the plug-in's own file
    loses any top-level example that calls the plug-in.
    """
    original_exec, main_file = SourceFileLoader.exec_module, plugins.find_file(plugin).resolve()

    def value_of(key: str, name: str = "", owner: Any = None) -> Any:
        """Return a copy of the study file's value for `key`. The rewritten code calls this.

        If `key` is a field of a variable, as in `options.size`, then `name` and `owner` are that
        variable's name and value. The field is set, and `owner` is returned instead.
        """
        value = copy.deepcopy(values[key])
        return _set_field(owner, key.removeprefix(f"{name}."), value) if name else value

    def exec_module(loader: SourceFileLoader, module: ModuleType) -> None:
        """Run a module, compiled with its overrides if it is one of `files`."""
        if (path := Path(loader.path).resolve()) not in files:
            return original_exec(loader, module)
        vars(module)[names.VALUE_GETTER] = value_of
        # Set the overridden global variables beforehand too, in case the code defines them only
        # under `__name__ == "__main__"`.
        for key, definition in files[path]:
            if key == definition.name and "." not in key and not definition.owner:
                vars(module)[key] = value_of(key)
        target = plugins.top_level_name(plugin) if path == main_file else ""
        code = names.compile_with_overrides(python_files.read(path), path, files[path], target)
        return exec(code, vars(module))

    SourceFileLoader.exec_module = exec_module  # type: ignore[method-assign, assignment]
    try:
        yield
    finally:
        SourceFileLoader.exec_module = original_exec  # type: ignore[method-assign]


def _set_field(owner: Any, dotted: str, value: Any) -> Any:
    """Set a nested item or attribute of `owner` by its dotted name, and return `owner`."""
    name, _, rest = dotted.partition(".")
    if isinstance(owner, MutableMapping):
        owner[name] = _set_field(owner[name], rest, value) if rest else value
    else:
        # `object.__setattr__` works even on a frozen dataclass, but not on a class.
        assign = setattr if isinstance(owner, type) else object.__setattr__
        assign(owner, name, _set_field(getattr(owner, name), rest, value) if rest else value)
    return owner


def _close_figures() -> None:
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")
