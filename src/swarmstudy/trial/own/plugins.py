"""Find and inspect the user's own code, without running it."""

import ast
import importlib.machinery
import importlib.util
from collections.abc import Sequence
from functools import cache
from inspect import Parameter, Signature
from itertools import combinations
from pathlib import Path
from typing import Any

from swarmstudy.fingerprints import python_files
from swarmstudy.fingerprints.code_text import code_text
from swarmstudy.fingerprints.python_files import Import, module_file, statements
from swarmstudy.storage.files import digest, path_within
from swarmstudy.system.errors import SwarmstudyError
from swarmstudy.trial.settings import Plugin

COMPUTED = object()  # stands for a default that only running the code would tell

_CALLABLES = (ast.FunctionDef, ast.ClassDef)
_files: dict[Plugin, list[Path]] = {}


class PluginError(SwarmstudyError, ValueError):
    pass


def is_script(plugin: Plugin) -> bool:
    """Tell whether it names a file alone, and nothing in it."""
    last_part = plugin.reference.replace("\\", "/").rpartition("/")[2]
    return is_file(last_part) and ":" not in last_part


def split(plugin: Plugin) -> tuple[str, str]:
    """Return its file or module, and the name within that. A script has an empty name."""
    if is_script(plugin):
        return plugin.reference, ""
    source, _, name = plugin.reference.rpartition(":")
    return source.strip(), name.strip()


def top_level_name(plugin: Plugin) -> str:
    """Return the function or class that it names in its file, as `Hive` for `Hive.evolve`."""
    return split(plugin)[1].partition(".")[0]


def is_file(source: str) -> bool:
    return source.lower().endswith(".py")


def find(plugin: Plugin) -> Path:
    source, _ = split(plugin)
    if is_file(source):
        path = Path(plugin.directory, Path(source.replace("\\", "/")).expanduser())
        if not path.is_file():
            raise PluginError(f"there is no file {path}")
        return path
    if not all(part.isidentifier() for part in source.split(".")):
        raise PluginError(f"{source!r} is neither a .py file nor the name of a module")
    if local := module_file(Path(plugin.directory), source):
        return local
    # Not `find_spec(source)`, which would run the packages above a dotted name.
    top, *rest = source.split(".")
    spec = importlib.util.find_spec(top)
    for part in rest:
        folders = list(spec.submodule_search_locations or ()) if spec else []
        spec = importlib.machinery.PathFinder.find_spec(part, folders)
    if spec is None or spec.origin is None:
        raise PluginError(f"there is no module {source}, in {plugin.directory} or installed")
    return Path(spec.origin)


def _tree(path: Path) -> ast.Module | None:
    """None for a module that has no Python source."""
    if path.suffix.lower() != ".py":
        return None
    return _parsed(python_files.read(path.resolve()))


_parsed = cache(python_files.parse)


def _may_define(tree: ast.Module, name: str) -> bool:
    for node in ast.walk(tree):
        if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store) and node.id == name:
            return True
        bound = getattr(node, "asname", None) or getattr(node, "name", None)
        if bound in (name, "*", "__getattr__"):
            return True
    return False


def locate(plugin: Plugin) -> Path:
    """The plug-in's file, checked as far as that goes without running it."""
    path, (_, name) = find(plugin), split(plugin)
    source_files(plugin)  # finds what is not valid Python, in its local imports too
    tree = _tree(path)
    if is_script(plugin) and tree and tree.body and isinstance(tree.body[-1], _CALLABLES):
        defined = ", ".join(callables(plugin))
        raise PluginError(
            f"{plugin} ends with a definition, so it is no script. Did you mean '{plugin}:name'? "
            f"Its functions and classes: {defined}"
        )
    if tree is not None and not (is_script(plugin) or _may_define(tree, top_level_name(plugin))):
        defined = ", ".join(callables(plugin)) or "none"
        raise PluginError(f"{path} has no {name!r}; its functions and classes: {defined}")
    return path


def top_level(plugin: Plugin) -> list[ast.stmt]:
    """Return the outermost statements of the plug-in's file."""
    tree = _tree(find(plugin))
    return tree.body if tree else []


def package_depth(plugin: Plugin) -> int:
    """Return how many folders up its relative imports reach, of those that it cannot do without."""
    needed = (node for node in top_level(plugin) if not isinstance(node, ast.Try))
    return max((getattr(n, "level", 0) for node in needed for n in statements(node)), default=0)


def names_class(plugin: Plugin) -> bool:
    """Tell whether it names a class of its file, or something within one."""
    name = top_level_name(plugin)
    return any(isinstance(node, ast.ClassDef) and node.name == name for node in top_level(plugin))


def callables(plugin: Plugin) -> list[str]:
    """Return the names of the functions and classes in the plug-in's file."""
    return [n.name for n in top_level(plugin) if isinstance(n, _CALLABLES)]


def definition(plugin: Plugin) -> ast.FunctionDef | None:
    """None if its source does not tell which arguments it takes."""
    tree, (_, name) = _tree(find(plugin)), split(plugin)
    found = [n for n in statements(tree) if getattr(n, "name", None) == name] if tree else []
    if len(found) != 1 or not isinstance(found[0], ast.FunctionDef):
        return None
    # Any decorator but Numba's may change the arguments.
    decorators = {ast.unparse(d).partition("(")[0].split(".")[-1] for d in found[0].decorator_list}
    return found[0] if decorators <= {"njit", "jit"} else None


def signature(plugin: Plugin) -> Signature | None:
    """Return the signature that its `definition` shows. A script takes no arguments."""
    if is_script(plugin):
        return Signature()
    if (found := definition(plugin)) is None:
        return None
    given = found.args
    kinds = {
        Parameter.POSITIONAL_ONLY: given.posonlyargs,
        Parameter.POSITIONAL_OR_KEYWORD: given.args,
        Parameter.VAR_POSITIONAL: [given.vararg] if given.vararg else [],
        Parameter.KEYWORD_ONLY: given.kwonlyargs,
        Parameter.VAR_KEYWORD: [given.kwarg] if given.kwarg else [],
    }
    last_first = reversed(given.posonlyargs + given.args)
    defaults: dict[ast.arg, ast.expr | None] = {
        **dict(zip(last_first, reversed(given.defaults), strict=False)),
        **dict(zip(given.kwonlyargs, given.kw_defaults, strict=True)),
    }
    return Signature(
        [
            Parameter(argument.arg, kind, default=_default(defaults.get(argument)))
            for kind, arguments in kinds.items()
            for argument in arguments
        ]
    )


def _default(written: ast.expr | None) -> Any:
    try:
        return Parameter.empty if written is None else ast.literal_eval(written)
    except (ValueError, TypeError):
        return COMPUTED


def import_roots(plugin: Plugin) -> list[Path]:
    source, _ = split(plugin)
    beside = [find(plugin).parent] if is_file(source) else []
    return [*beside, Path(plugin.directory)]


def _files_of_name(roots: Sequence[Path], dotted: str) -> list[Path]:
    """The files that importing this name runs, of those under the roots."""
    parts = dotted.split(".")
    prefixes = [".".join(parts[:n]) for n in range(1, len(parts) + 1)]
    return [path for root in roots for name in prefixes if (path := module_file(root, name))]


def _files_run_by(roots: Sequence[Path], statement: Import) -> list[Path]:
    prefix = f"{statement.module}." if statement.module else ""
    names = [statement.module, *(prefix + name for name in statement.names)]
    return [path for name in names for path in _files_of_name(roots, name)]


def followed(plugin: Plugin, more_roots: Sequence[Path] = ()) -> list[Path]:
    """The plug-in's file and the local modules that it imports, directly or not."""
    roots, path, (source, _) = import_roots(plugin), find(plugin), split(plugin)
    start = [path]
    if not is_file(source) and path.suffix == ".py":
        module = path.parent if path.name == "__init__.py" else path
        package_root = module.parents[source.count(".")]
        # A package under development counts as local; a released one has its version.
        if package_root.name not in python_files.INSTALL_FOLDERS:
            roots.append(package_root)
            start += _files_of_name([package_root], source)
    try:
        return python_files.follow(start, [*roots, *more_roots], _files_run_by)
    except python_files.SourceError as error:
        raise PluginError(str(error)) from None


def source_files(plugin: Plugin) -> list[Path]:
    if plugin not in _files:
        _files[plugin] = followed(plugin)
    return _files[plugin]


def python_sources(plugin: Plugin) -> list[Path]:
    """Return those of its source files that are Python text, and not compiled modules."""
    return [path for path in source_files(plugin) if is_file(path.name)]


@cache
def source_fingerprint(plugin: Plugin) -> str:
    texts = (
        code_text(python_files.read(path), plugin.spelling) if is_file(path.name) else path.name
        for path in source_files(plugin)
    )
    return digest(*texts)


def source_contents(plugin: Plugin) -> dict[str, bytes]:
    """Return what its fingerprint was made from, by paths within the study's folder."""
    folder = Path(plugin.directory)
    return {path_within(path, folder): python_files.read(path) for path in python_sources(plugin)}


def forget_edited() -> set[Path]:
    """Forget what was read of each plug-in that has been edited since. Returns all their files."""
    edited = {path for files in _files.values() if python_files.was_edited(files) for path in files}
    if edited:
        python_files.forget(edited)
        _files.clear()
        source_fingerprint.cache_clear()
    return edited


def imported_modules(plugin: Plugin) -> set[str]:
    """Return the full names in the absolute imports of the plug-in and of its helpers."""
    found = (each for path in source_files(plugin) for each in python_files.outline(path).imports)
    return {statement.module for statement in found if not statement.dots}


def _imported_names(plugin: Plugin) -> set[str]:
    return {module.partition(".")[0] for module in imported_modules(plugin)}


def imports(plugin: Plugin, library: str) -> bool:
    return library in _imported_names(plugin)


def top_level_helpers(plugin: Plugin) -> dict[str, Path]:
    """The local modules that it imports by a name of their own, such as `utils`."""
    roots = import_roots(plugin)
    found = {name: _files_of_name(roots, name) for name in sorted(_imported_names(plugin))}
    return {name: paths[0].resolve() for name, paths in found.items() if paths}


def check_no_clash(used: Sequence[Plugin], more_roots: Sequence[Path] = ()) -> None:
    """One process has one module of each name, so a trial's plug-ins must agree on what it is."""
    for first, second in combinations(used, 2):
        for name in sorted(_imported_names(first) & _imported_names(second)):
            own = [_files_of_name(import_roots(plugin), name)[:1] for plugin in (first, second)]
            found = [path for paths in own for path in paths or _files_of_name(more_roots, name)]
            unlike = {python_files.read(path.resolve()): path for path in found}
            if len(unlike) > 1:
                raise PluginError(
                    f"{first.reference} and {second.reference} each import a module called "
                    f"`{name}`, and it could be {' or '.join(map(str, unlike.values()))}. A trial "
                    "can have only one of that name: rename the other"
                )
