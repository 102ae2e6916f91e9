"""Read and parse Python source files, hash their statements, and follow their imports.

A process reads each file only once. The file's fingerprint (a hash that ignores comments and
layout) and the code that runs then come from the same bytes, even if the file is edited meanwhile.
"""

import ast
import json
import os
import sys
import sysconfig
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from importlib.machinery import SourceFileLoader
from pathlib import Path
from types import CodeType
from typing import Any, NamedTuple

from swarmstudy.storage.cache import cache_path, cached
from swarmstudy.storage.files import checksum_of_strings
from swarmstudy.system.errors import SwarmstudyError

PACKAGE = Path(__file__).resolve().parents[1]
INSTALL_FOLDERS = ("site-packages", "dist-packages")

_contents: dict[Path, bytes] = {}  # the cache of `read`


def read(path: Path) -> bytes:
    """Return the file's bytes as they were when this process first read it."""
    if path not in _contents:
        _contents[path] = path.read_bytes()
    return _contents[path]


def was_edited(paths: Iterable[Path]) -> bool:
    """Return whether any of these files has changed or disappeared since `read` cached it."""
    cached_paths = [path for path in paths if path in _contents]
    return not all(path.is_file() and path.read_bytes() == _contents[path] for path in cached_paths)


def forget(paths: Iterable[Path]) -> None:
    """Drop these files from the cache, so that `read` reads them from disk again."""
    for path in paths:
        _contents.pop(path, None)


def is_installed(path: Path) -> bool:
    """Return whether the file belongs to the standard library or to an installed package.

    Such code is identified by its version number, and not by a fingerprint.
    """
    in_library = any(folder in path.parts for folder in INSTALL_FOLDERS)
    return in_library or path.is_relative_to(_standard_library())


@cache
def _standard_library() -> Path:
    return Path(sysconfig.get_path("stdlib")).resolve()


def import_by_content(
    is_wanted: Callable[[Path], bool], on_import: Callable[[Path], None] = lambda path: None
) -> list[Path]:
    """Install an import hook that compiles the wanted files from the bytes that `read` returns.

    This bypasses .pyc files, which Python trusts even after an edit if the source's size and date
    are unchanged. `on_import` is called with each wanted file before it runs. Return a list to
    which the hook appends each wanted file that is imported.
    """
    # `is_wanted` may need the standard library's folder. Cache it now: on Python 3.13, finding it
    # imports a module, which must not happen inside the import hook.
    _standard_library()
    original_get_code, imported = SourceFileLoader.get_code, []

    def get_code(loader: SourceFileLoader, name: str) -> CodeType | None:
        if not is_wanted(path := Path(loader.path).resolve()):
            return original_get_code(loader, name)
        imported.append(path)
        on_import(path)
        return compile(read(path), loader.path, "exec", dont_inherit=True)

    SourceFileLoader.get_code = get_code  # type: ignore[method-assign, assignment]
    return imported


def parse(source: bytes) -> ast.Module:
    """Return the source's syntax tree, without its docstrings."""
    tree = ast.parse(source)
    for node in walk_statements(tree):
        documented = isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef)
        if documented and ast.get_docstring(node, clean=False) is not None:  # type: ignore[arg-type]
            del node.body[0]  # type: ignore[attr-defined]
    return tree


def walk_statements(node: ast.AST) -> Iterator[ast.AST]:
    """Yield the node and all statements nested in it.

    This is several times faster than `ast.walk`, because it does not enter expressions.
    """
    yield node
    for field in ("body", "orelse", "handlers", "finalbody", "cases"):
        for child in getattr(node, field, ()):
            yield from walk_statements(child)


class Import(NamedTuple):
    """One module that an `import` or `from ... import` statement names."""

    dots: int  # the number of leading dots; 0 for an absolute import
    module: str
    names: list[str]  # the names after `from module import`, which may be submodules


class Outline(NamedTuple):
    """A source file's imports, and the fingerprints of its top-level statements."""

    imports: list[Import]
    code: list[tuple[str, str]]  # as `statement_fingerprints` returns it


def outline(path: Path) -> Outline:
    """Return the file's `Outline`, which is empty unless it is a .py file.

    Raise `SourceError` if the file cannot be parsed.
    """
    try:
        return _cached_outline(read(path)) if path.suffix.lower() == ".py" else Outline([], [])
    except (SyntaxError, ValueError) as error:
        forget([path])  # so that the file is read again once the user has corrected it
        raise SourceError(path, error) from None


class SourceError(SwarmstudyError, ValueError):
    """A Python file cannot be parsed. The message names the file, the line and the cause."""

    def __init__(self, path: Path, error: SyntaxError | ValueError) -> None:
        content = path.read_bytes()
        is_utf8 = b"\0" not in content and content.decode(errors="replace").encode() == content
        cause = f", line {error.lineno or 1}: {error.msg}" if isinstance(error, SyntaxError) else ""
        super().__init__(f"{path}{cause or f': {error}'}{'' if is_utf8 else '; save it as UTF-8'}")


@cache
def _cached_outline(source: bytes) -> Outline:
    """Return the source's outline, cached on disk because parsing is slow."""

    def compute() -> bytes:
        tree = parse(source)
        return json.dumps([list(_find_imports(tree)), statement_fingerprints(tree)]).encode()

    file = cache_path(
        f"outlines/{checksum_of_strings(source.hex(), _checksum_of_this_file(), sys.version)}"
    )
    imports, code = json.loads(cached(file, compute))
    return Outline([Import(*fields) for fields in imports], code)


def statement_fingerprints(tree: ast.Module) -> list[tuple[str, str]]:
    """Return the name ("" if none) and the fingerprint of each top-level statement."""
    return [
        (getattr(node, "name", ""), checksum_of_strings(repr(_as_nested_lists(node))))
        for node in tree.body
    ]


@cache
def _checksum_of_this_file() -> str:
    """Return the checksum of this file, so that editing it invalidates the cached outlines."""
    return checksum_of_strings(read(Path(__file__).resolve()).hex())


def _as_nested_lists(node: Any) -> Any:
    """Return a syntax tree as nested lists, without its empty parts, which vary between Pythons."""
    if isinstance(node, ast.Constant):
        return ascii(node.value)
    if isinstance(node, ast.JoinedStr):
        return [
            "f",
            *(_as_nested_lists(part) for part in node.values if getattr(part, "value", 1) != ""),
        ]
    if isinstance(node, ast.AST):
        fields = [(name, value) for name, value in ast.iter_fields(node) if value not in (None, [])]
        return [type(node).__name__, *((name, _as_nested_lists(value)) for name, value in fields)]
    return [_as_nested_lists(item) for item in node] if isinstance(node, list) else node


def _find_imports(tree: ast.Module) -> Iterator[Import]:
    """Yield every import in the tree, including those inside functions."""
    for node in walk_statements(tree):
        if isinstance(node, ast.Import):
            yield from (Import(0, alias.name, []) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield Import(node.level, node.module or "", [alias.name for alias in node.names])


def module_file(root: Path, dotted: str) -> Path | None:
    """Return the source file of the module with this dotted name under `root`, or None."""
    base = root.joinpath(*dotted.split("."))
    candidates = (base / "__init__.py", base.parent / f"{base.name}.py")
    return next((path for path in candidates if path.is_file() and _matches_case(path, root)), None)


def _matches_case(path: Path, root: Path) -> bool:
    """Return whether this existing path has the same letter case as on disk, below `root`.

    Imports are case-sensitive even on a file system that is not.
    """
    if path == root or not path.is_relative_to(root):
        return True
    if not path.with_name(path.name.swapcase()).exists():
        return True  # the file system is case-sensitive, so it has already checked the case
    return path.name in os.listdir(path.parent) and _matches_case(path.parent, root)  # noqa: PTH208


# A function that takes the folders to search and an import, and returns the files it refers to.
Resolver = Callable[[Sequence[Path], Import], Iterable[Path]]


def follow_imports(start: Iterable[Path], roots: Sequence[Path], resolve: Resolver) -> list[Path]:
    """Return the `start` files and all files that they import, directly or indirectly.

    `resolve` finds the files of each import. It searches `roots`, or for a relative import the
    package that the dots lead to. The order of the result goes into the keys that identify stored
    results, so it must not change.
    """
    visited: dict[Path, None] = {}
    pending = list(start)
    while pending:
        if (path := pending.pop().resolve()) in visited:
            continue
        visited[path] = None
        for statement in outline(path).imports:
            dots = statement.dots
            pending += resolve(list(path.parents)[dots - 1 : dots] if dots else roots, statement)
    return list(visited)
