"""Find and inspect a plug-in without running it.

A plug-in is the user's Python code that a study file names: `file.py:name`, `module:name`, or a
script, `file.py`. Its helpers are the local modules that it imports, directly or not.
"""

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
from swarmstudy.fingerprints.python_files import Import, module_file, walk_statements
from swarmstudy.storage.files import checksum_of_strings, path_within
from swarmstudy.system.errors import SwarmstudyError
from swarmstudy.trial.settings import Plugin

COMPUTED = object()  # stands for a default value that is not a literal, and so is unknown

_CALLABLES = (ast.FunctionDef, ast.ClassDef)
_source_files_cache: dict[Plugin, list[Path]] = {}  # the cache of `source_files`


class PluginError(SwarmstudyError, ValueError):
    """The user's Python code cannot be found, parsed or used as the study file names it."""


def is_script(plugin: Plugin) -> bool:
    """Return whether the plug-in is a whole file, `file.py`, and not a name within one."""
    last_part = plugin.reference.replace("\\", "/").rpartition("/")[2]
    return is_python_file(last_part) and ":" not in last_part


def split_reference(plugin: Plugin) -> tuple[str, str]:
    """Return the plug-in's file or module, and the name within it, which is "" for a script."""
    if is_script(plugin):
        return plugin.reference, ""
    source, _, name = plugin.reference.rpartition(":")
    return source.strip(), name.strip()


def top_level_name(plugin: Plugin) -> str:
    """Return the top-level function or class that the plug-in names: `Hive` for `Hive.evolve`."""
    return split_reference(plugin)[1].partition(".")[0]


def is_python_file(source: str) -> bool:
    """Return whether `source` is the path of a .py file, as opposed to a module name."""
    return source.lower().endswith(".py")


def find_file(plugin: Plugin) -> Path:
    """Return the path of the plug-in's file or module. Raise PluginError if there is none."""
    source, _ = split_reference(plugin)
    if is_python_file(source):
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


def _syntax_tree(path: Path) -> ast.Module | None:
    """Return a file's syntax tree, or None for a module that has no Python source."""
    if path.suffix.lower() != ".py":
        return None
    return _parse_cached(python_files.read(path.resolve()))


_parse_cached = cache(python_files.parse)


def _may_define(tree: ast.Module, name: str) -> bool:
    """Return whether the module binds `name`, or might through `import *` or `__getattr__`."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store) and node.id == name:
            return True
        bound = getattr(node, "asname", None) or getattr(node, "name", None)
        if bound in (name, "*", "__getattr__"):
            return True
    return False


def find_and_check(plugin: Plugin) -> Path:
    """Return the plug-in's file, after checking all that can be checked without running it.

    Raise PluginError for a missing file, a syntax error, or a name that the file does not define.
    Also raise it for a script that ends with a `def` or `class`, since the user probably forgot
    `:name`.
    """
    path, (_, name) = find_file(plugin), split_reference(plugin)
    source_files(plugin)  # raises on a syntax error, in its local imports too
    tree = _syntax_tree(path)
    if is_script(plugin) and tree and tree.body and isinstance(tree.body[-1], _CALLABLES):
        defined_names = ", ".join(callable_names(plugin))
        raise PluginError(
            f"{plugin} ends with a definition, so it is not a script. Did you mean "
            f"'{plugin}:name'? Its functions and classes: {defined_names}"
        )
    if tree is not None and not (is_script(plugin) or _may_define(tree, top_level_name(plugin))):
        defined_names = ", ".join(callable_names(plugin)) or "none"
        raise PluginError(f"{path} has no {name!r}; its functions and classes: {defined_names}")
    return path


def top_level_statements(plugin: Plugin) -> list[ast.stmt]:
    """Return the outermost statements of the plug-in's file, or [] if it has no Python source."""
    tree = _syntax_tree(find_file(plugin))
    return tree.body if tree else []


def package_depth(plugin: Plugin) -> int:
    """Return the largest number of leading dots in the plug-in's relative imports, or 0.

    Imports within a top-level `try` are optional, and do not count.
    """
    outside_try = (node for node in top_level_statements(plugin) if not isinstance(node, ast.Try))
    return max(
        (getattr(n, "level", 0) for node in outside_try for n in walk_statements(node)), default=0
    )


def names_class(plugin: Plugin) -> bool:
    """Return whether the plug-in names a class defined in its file, or a member of one."""
    name = top_level_name(plugin)
    return any(
        isinstance(node, ast.ClassDef) and node.name == name
        for node in top_level_statements(plugin)
    )


def callable_names(plugin: Plugin) -> list[str]:
    """Return the names of the top-level functions and classes in the plug-in's file."""
    return [n.name for n in top_level_statements(plugin) if isinstance(n, _CALLABLES)]


def function_definition(plugin: Plugin) -> ast.FunctionDef | None:
    """Return the `def` statement of the plug-in's function, if that shows its real arguments.

    Return None if the name is not defined exactly once as a function, or has a decorator other than
    Numba's.
    """
    tree, (_, name) = _syntax_tree(find_file(plugin)), split_reference(plugin)
    definitions = (
        [n for n in walk_statements(tree) if getattr(n, "name", None) == name] if tree else []
    )
    if len(definitions) != 1 or not isinstance(definitions[0], ast.FunctionDef):
        return None
    # Any decorator but Numba's may change the arguments.
    decorators = {
        ast.unparse(d).partition("(")[0].split(".")[-1] for d in definitions[0].decorator_list
    }
    return definitions[0] if decorators <= {"njit", "jit"} else None


def signature_from_source(plugin: Plugin) -> Signature | None:
    """Return the plug-in's signature as its source shows it, or None if the source does not.

    A script takes no arguments.
    """
    if is_script(plugin):
        return Signature()
    if (function := function_definition(plugin)) is None:
        return None
    args = function.args
    kinds = {
        Parameter.POSITIONAL_ONLY: args.posonlyargs,
        Parameter.POSITIONAL_OR_KEYWORD: args.args,
        Parameter.VAR_POSITIONAL: [args.vararg] if args.vararg else [],
        Parameter.KEYWORD_ONLY: args.kwonlyargs,
        Parameter.VAR_KEYWORD: [args.kwarg] if args.kwarg else [],
    }
    positional_reversed = reversed(args.posonlyargs + args.args)
    defaults: dict[ast.arg, ast.expr | None] = {
        **dict(zip(positional_reversed, reversed(args.defaults), strict=False)),
        **dict(zip(args.kwonlyargs, args.kw_defaults, strict=True)),
    }
    return Signature(
        [
            Parameter(argument.arg, kind, default=_default_value(defaults.get(argument)))
            for kind, arguments in kinds.items()
            for argument in arguments
        ]
    )


def _default_value(expression: ast.expr | None) -> Any:
    """Return the value of a default: `Parameter.empty` if absent, COMPUTED if not a literal."""
    try:
        return Parameter.empty if expression is None else ast.literal_eval(expression)
    except (ValueError, TypeError):
        return COMPUTED


def import_roots(plugin: Plugin) -> list[Path]:
    """Return the folders to search for helpers: a .py plug-in's own folder, then the study's."""
    source, _ = split_reference(plugin)
    own_folder = [find_file(plugin).parent] if is_python_file(source) else []
    return [*own_folder, Path(plugin.directory)]


def _files_of_name(roots: Sequence[Path], dotted: str) -> list[Path]:
    """Return the files under `roots` that importing a dotted name runs, parent packages first."""
    parts = dotted.split(".")
    prefixes = [".".join(parts[:n]) for n in range(1, len(parts) + 1)]
    return [path for root in roots for name in prefixes if (path := module_file(root, name))]


def _files_run_by(roots: Sequence[Path], statement: Import) -> list[Path]:
    """Return the files under `roots` that an import statement runs.

    In `from a import b`, the name `b` is tried as a submodule too.
    """
    prefix = f"{statement.module}." if statement.module else ""
    names = [statement.module, *(prefix + name for name in statement.names)]
    return [path for name in names for path in _files_of_name(roots, name)]


def follow_imports(plugin: Plugin, more_roots: Sequence[Path] = ()) -> list[Path]:
    """Return the plug-in's file and its helpers' files.

    Helpers are looked for in `import_roots`, and then in `more_roots`.
    """
    roots, path, (source, _) = import_roots(plugin), find_file(plugin), split_reference(plugin)
    start = [path]
    if not is_python_file(source) and path.suffix == ".py":
        module = path.parent if path.name == "__init__.py" else path
        package_root = module.parents[source.count(".")]
        # Look for helpers in the module's own package too, unless that is installed in a folder
        # such as site-packages. An installed package is identified by its version, not its code.
        if package_root.name not in python_files.INSTALL_FOLDERS:
            roots.append(package_root)
            start += _files_of_name([package_root], source)
    try:
        return python_files.follow_imports(start, [*roots, *more_roots], _files_run_by)
    except python_files.SourceError as error:
        raise PluginError(str(error)) from None


def source_files(plugin: Plugin) -> list[Path]:
    """Return the plug-in's file and its helpers' files. The result is cached."""
    if plugin not in _source_files_cache:
        _source_files_cache[plugin] = follow_imports(plugin)
    return _source_files_cache[plugin]


def python_sources(plugin: Plugin) -> list[Path]:
    """Return the `source_files` that are Python text, leaving out compiled modules."""
    return [path for path in source_files(plugin) if is_python_file(path.name)]


@cache
def source_fingerprint(plugin: Plugin) -> str:
    """Return a hash of the code of the plug-in and its helpers.

    Comments, docstrings and layout are ignored. A compiled module contributes only its file name.
    """
    texts = (
        code_text(python_files.read(path), plugin.spelling)
        if is_python_file(path.name)
        else path.name
        for path in source_files(plugin)
    )
    return checksum_of_strings(*texts)


def source_contents(plugin: Plugin) -> dict[str, bytes]:
    """Return the bytes of each of the `python_sources`, by path relative to the study folder.

    For a file outside that folder, the key is the last two parts of its path.
    """
    folder = Path(plugin.directory)
    return {path_within(path, folder): python_files.read(path) for path in python_sources(plugin)}


def forget_edited() -> set[Path]:
    """Return all `source_files` of the plug-ins that were edited since they were read.

    If there are any, drop their cached contents, and every cached file list and fingerprint.
    """
    edited = {
        path
        for files in _source_files_cache.values()
        if python_files.was_edited(files)
        for path in files
    }
    if edited:
        python_files.forget(edited)
        _source_files_cache.clear()
        source_fingerprint.cache_clear()
    return edited


def imported_modules(plugin: Plugin) -> set[str]:
    """Return the modules that the plug-in and its helpers import, ignoring relative imports."""
    all_imports = (
        imported for path in source_files(plugin) for imported in python_files.outline(path).imports
    )
    return {statement.module for statement in all_imports if not statement.dots}


def _imported_packages(plugin: Plugin) -> set[str]:
    """Return the top-level names of the `imported_modules`, such as `scipy` for `scipy.stats`."""
    return {module.partition(".")[0] for module in imported_modules(plugin)}


def imports_package(plugin: Plugin, library: str) -> bool:
    """Return whether the plug-in or one of its helpers imports this top-level package."""
    return library in _imported_packages(plugin)


def top_level_helpers(plugin: Plugin) -> dict[str, Path]:
    """Return the file of each helper that is imported by a top-level name, such as `utils`."""
    roots = import_roots(plugin)
    files = {name: _files_of_name(roots, name) for name in sorted(_imported_packages(plugin))}
    return {name: paths[0].resolve() for name, paths in files.items() if paths}


def check_no_clash(plugins: Sequence[Plugin], more_roots: Sequence[Path] = ()) -> None:
    """Raise PluginError if two plug-ins import different local modules under the same name.

    A process has only one module of each name, so the plug-ins of one trial must agree.
    `more_roots` are searched for a module that a plug-in's own `import_roots` lack.
    """
    for first, second in combinations(plugins, 2):
        for name in sorted(_imported_packages(first) & _imported_packages(second)):
            own_files = [
                _files_of_name(import_roots(plugin), name)[:1] for plugin in (first, second)
            ]
            files = [
                path for paths in own_files for path in paths or _files_of_name(more_roots, name)
            ]
            by_content = {python_files.read(path.resolve()): path for path in files}
            if len(by_content) > 1:
                raise PluginError(
                    f"{first.reference} and {second.reference} each import a module called "
                    f"`{name}`, and it could be {' or '.join(map(str, by_content.values()))}. A "
                    "trial can have only one of that name: rename the other"
                )
