"""Find, inspect and import the user's own code."""

import ast
import importlib
import importlib.machinery
import importlib.util
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

from swarmstudy.native.fingerprint import digest, imports, module_file, parse, statements
from swarmstudy.trial.chance import seeded_globals
from swarmstudy.trial.settings import Plugin


class PluginError(ValueError):
    pass


def _split(plugin: Plugin) -> tuple[str, str]:
    source, _, name = plugin.reference.rpartition(":")
    return source.strip(), name.strip()


def _is_file(source: str) -> bool:
    return source.lower().endswith(".py")


def _find(plugin: Plugin) -> Path:
    source, _ = _split(plugin)
    if _is_file(source):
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
    try:
        return parse(path.read_bytes())
    except SyntaxError as error:
        advice = "; save it as UTF-8" if _not_utf8(path) else ""
        raise PluginError(f"{path}, line {error.lineno or 1}: {error.msg}{advice}") from None
    except ValueError as error:
        raise PluginError(f"{path}: {error}; save it as UTF-8") from None


def _not_utf8(path: Path) -> bool:
    content = path.read_bytes()
    return b"\0" in content or content.decode(errors="replace").encode() != content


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
    path, (_, name) = _find(plugin), _split(plugin)
    tree = _tree(path)
    if tree is not None and not _may_define(tree, name.partition(".")[0]):
        defined = [node.name for node in tree.body if isinstance(node, ast.FunctionDef)]
        raise PluginError(f"{path} has no {name!r}; its functions: {', '.join(defined) or 'none'}")
    source_fingerprint(plugin)  # reads its local imports too
    return path


def accepted_parameters(plugin: Plugin) -> dict[str, bool] | None:
    """Whether each of an algorithm's parameters after `problem` and `rng` is required.

    None if its source does not tell which it takes.
    """
    tree, (_, name) = _tree(_find(plugin)), _split(plugin)
    found = [n for n in statements(tree) if getattr(n, "name", None) == name] if tree else []
    if len(found) != 1 or not isinstance(found[0], ast.FunctionDef):
        return None
    given = found[0].args
    if found[0].decorator_list or given.kwarg:
        return None
    ordered = given.posonlyargs + given.args
    defaults = [None] * (len(ordered) - len(given.defaults)) + given.defaults + given.kw_defaults
    pairs = list(zip(ordered + given.kwonlyargs, defaults, strict=True))[min(2, len(ordered)) :]
    return {argument.arg: default is None for argument, default in pairs}


def _import_roots(plugin: Plugin) -> list[Path]:
    source, _ = _split(plugin)
    beside = [_find(plugin).parent] if _is_file(source) else []
    return [*beside, Path(plugin.directory)]


def _local_modules(roots: list[Path], dotted: str) -> list[Path]:
    """The files that importing this name runs, of those under the roots."""
    parts = dotted.split(".")
    prefixes = [".".join(parts[:n]) for n in range(1, len(parts) + 1)]
    return [path for root in roots for name in prefixes if (path := module_file(root, name))]


@cache
def source_fingerprint(plugin: Plugin) -> str:
    """Of the plug-in's file and the local modules that it imports, directly or not."""
    roots, path, (source, _) = _import_roots(plugin), _find(plugin), _split(plugin)
    pending = [path]
    if not _is_file(source) and path.suffix == ".py":
        depth = source.count(".") + (path.name == "__init__.py")
        package_root = path.parents[depth]
        # A package under development counts as local; a released one has its version.
        if package_root.name not in ("site-packages", "dist-packages"):
            roots.append(package_root)
            pending += _local_modules([package_root], source)
    code: dict[Path, str] = {}
    while pending:
        if (path := pending.pop().resolve()) in code:
            continue
        tree = _tree(path)
        code[path] = ast.unparse(tree) if tree else path.name
        for dots, name in imports(tree) if tree else ():
            pending += _local_modules(list(path.parents)[dots - 1 : dots] if dots else roots, name)
    return digest(*code.values())


@cache
def _module(plugin: Plugin, path: Path) -> ModuleType:
    source, _ = _split(plugin)
    sys.path[:0] = [str(root) for root in _import_roots(plugin) if str(root) not in sys.path]
    if not _is_file(source):
        return importlib.import_module(source)
    # Under its own name where that is free, so that its siblings import the same module.
    taken = (
        None if path.stem in sys.modules else importlib.machinery.PathFinder.find_spec(path.stem)
    )
    is_own = taken is not None and taken.origin == str(path) and "." not in path.stem
    name = path.stem if is_own else f"swarmstudy_plugin_{digest(str(path))}"
    for known in (path.stem, name):
        if getattr(sys.modules.get(known), "__file__", None) == str(path):
            return sys.modules[known]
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


def load(plugin: Plugin) -> Callable[..., Any]:
    # Python trusts a .pyc whose source has the same size and second, even after an edit.
    previous, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    try:
        with seeded_globals(None):
            found: Any = _module(plugin, _find(plugin))
    finally:
        sys.dont_write_bytecode = previous
    for part in _split(plugin)[1].split("."):
        found = getattr(found, part)
    if not callable(found):
        raise PluginError(f"{plugin.reference} is not a function but a {type(found).__name__}")
    return found  # type: ignore[no-any-return]
