"""Import the user's code anew for one trial, with the entry's values in place of its own."""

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
from swarmstudy.trial.own.used_names import is_users
from swarmstudy.trial.runner.global_generators import seeded_globals
from swarmstudy.trial.settings import Plugin, TrialSettings, Values, flattened


@contextmanager
def imported_anew(
    plugin: Plugin, overrides: Sequence[Override], values: Values
) -> Iterator[Callable[..., Any]]:
    """Yield what the plug-in names, from modules that last for the block. A script runs at once."""
    changed = {each.definition.file for each in overrides}
    files = {
        path: tuple(each for each in overrides if each.definition.file == file)
        for file, path in names.files_of(plugin).items()
        if file in changed or is_users(str(path))
    }
    with ExitStack() as opened:
        opened.enter_context(loading.as_a_script(plugin))
        opened.enter_context(_other_modules(set(files)))
        opened.enter_context(_rewritten(plugin, files, flattened(values)))
        opened.callback(_close_figures)
        yield loading.import_target(plugin)


@cache
def imported_to_inspect(plugin: Plugin, fingerprint: str) -> Callable[..., Any]:
    """Return what the plug-in names, without running any example that its file ends with."""
    loading.import_libraries(plugin)
    with seeded_globals(None), imported_anew(plugin, (), {}) as own:
        return own


@contextmanager
def in_temporary_folder(plugin: Plugin, settings: TrialSettings) -> Iterator[None]:
    """Keep the code, and its rehearsals, from writing over the user's own results."""
    is_script = plugins.is_script(plugin)
    if not is_script and any(isinstance(code, Plugin) for code in settings.problem.codes):
        yield  # the user's function may need the usual folder
        return
    home, folder = plugins.find(plugin).parent if is_script else Path.cwd(), temporary_folder()
    try:
        working_copy.copy_data(settings.data, folder)
        with chdir(working_copy.copy_folders(home, folder)):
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
def _other_modules(also: set[Path]) -> Iterator[None]:
    """Set the user's modules and these aside, and put them back in place of any new ones."""

    def take_out() -> dict[str, ModuleType]:
        files = {name: loading.file_of(module) for name, module in list(sys.modules.items())}
        own = {
            name
            for name, file in files.items()
            if file and file.suffix == ".py" and (file in also or is_users(str(file)))
        }
        # A folder without an __init__.py has no file, but holds on to its modules.
        own |= {name.partition(".")[0] for name in own if not files.get(name.partition(".")[0])}
        return {name: sys.modules.pop(name) for name in (own & files.keys()) - {"__main__"}}

    before = take_out()
    try:
        yield
    finally:
        take_out()
        sys.modules.update(before)


@contextmanager
def _rewritten(
    plugin: Plugin, files: dict[Path, tuple[Override, ...]], values: Values
) -> Iterator[None]:
    """Make Python run these files with their overrides, whichever module imports them."""
    usual, main = SourceFileLoader.exec_module, plugins.find(plugin).resolve()

    def value_of(key: str, name: str = "", owner: Any = None) -> Any:
        value = copy.deepcopy(values[key])
        return _with_field(owner, key.removeprefix(f"{name}."), value) if name else value

    def exec_module(loader: SourceFileLoader, module: ModuleType) -> None:
        if (path := Path(loader.path).resolve()) not in files:
            return usual(loader, module)
        vars(module)[names.VALUE] = value_of
        for key, definition in files[path]:  # also for one under `if __name__ == "__main__"`
            if key == definition.name and "." not in key and not definition.owner:
                vars(module)[key] = value_of(key)
        target = plugins.top_level_name(plugin) if path == main else ""
        code = names.compiled(python_files.read(path), path, files[path], target)
        return exec(code, vars(module))

    SourceFileLoader.exec_module = exec_module  # type: ignore[method-assign, assignment]
    try:
        yield
    finally:
        SourceFileLoader.exec_module = usual  # type: ignore[method-assign]


def _with_field(owner: Any, dotted: str, value: Any) -> Any:
    """Set an item of a dictionary or an attribute of an object, and return that."""
    name, _, rest = dotted.partition(".")
    if isinstance(owner, MutableMapping):
        owner[name] = _with_field(owner[name], rest, value) if rest else value
    else:
        assign = setattr if isinstance(owner, type) else object.__setattr__  # it may be frozen
        assign(owner, name, _with_field(getattr(owner, name), rest, value) if rest else value)
    return owner


def _close_figures() -> None:
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")
