"""Read Python source, and follow its imports.

A process reads each file once. Its fingerprint and the code that runs then come from the same
bytes, even if the file is edited meanwhile.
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
from swarmstudy.storage.files import digest
from swarmstudy.system.errors import SwarmstudyError

PACKAGE = Path(__file__).resolve().parents[1]
INSTALL_FOLDERS = ("site-packages", "dist-packages")

_contents: dict[Path, bytes] = {}


def read(path: Path) -> bytes:
    if path not in _contents:
        _contents[path] = path.read_bytes()
    return _contents[path]


def was_edited(paths: Iterable[Path]) -> bool:
    """Whether any of these files differs from what this process read."""
    known = [path for path in paths if path in _contents]
    return not all(path.is_file() and path.read_bytes() == _contents[path] for path in known)


def forget(paths: Iterable[Path]) -> None:
    for path in paths:
        _contents.pop(path, None)


def is_installed(path: Path) -> bool:
    """Whether a file belongs to Python or to a library, which go by their versions."""
    in_library = any(folder in path.parts for folder in INSTALL_FOLDERS)
    return in_library or path.is_relative_to(_standard_library())


@cache
def _standard_library() -> Path:
    return Path(sysconfig.get_path("stdlib")).resolve()


def import_by_content(
    wanted: Callable[[Path], bool], tell: Callable[[Path], None] = lambda path: None
) -> list[Path]:
    """From now on, import the wanted files from `read`. The list returned gains each of them.

    `tell` gets each before it runs.
    Python would trust a .pyc whose source has the same size and date, even after an edit.
    """
    # Finding this folder imports a module on Python 3.13, which must not happen inside the hook.
    _standard_library()
    usual, imported = SourceFileLoader.get_code, []

    def get_code(loader: SourceFileLoader, name: str) -> CodeType | None:
        if not wanted(path := Path(loader.path).resolve()):
            return usual(loader, name)
        imported.append(path)
        tell(path)
        return compile(read(path), loader.path, "exec", dont_inherit=True)

    SourceFileLoader.get_code = get_code  # type: ignore[method-assign, assignment]
    return imported


def parse(source: bytes) -> ast.Module:
    """The syntax tree, without its docstrings."""
    tree = ast.parse(source)
    for node in statements(tree):
        documented = isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef)
        if documented and ast.get_docstring(node, clean=False) is not None:  # type: ignore[arg-type]
            del node.body[0]  # type: ignore[attr-defined]
    return tree


def statements(node: ast.AST) -> Iterator[ast.AST]:
    """Like `ast.walk`, but several times faster for not entering expressions."""
    yield node
    for field in ("body", "orelse", "handlers", "finalbody", "cases"):
        for child in getattr(node, field, ()):
            yield from statements(child)


class Import(NamedTuple):
    dots: int  # those that lead a relative import
    module: str
    names: list[str]  # what `from` takes from the module; each may be a module too


class Outline(NamedTuple):
    imports: list[Import]
    code: list[tuple[str, str]]  # the name, if any, and the digest of each top-level statement


def outline(path: Path) -> Outline:
    try:
        return _outline(read(path)) if path.suffix.lower() == ".py" else Outline([], [])
    except (SyntaxError, ValueError) as error:
        forget([path])  # so that it is read again once it is mended
        raise SourceError(path, error) from None


class SourceError(SwarmstudyError, ValueError):
    def __init__(self, path: Path, error: SyntaxError | ValueError) -> None:
        content = path.read_bytes()
        is_utf8 = b"\0" not in content and content.decode(errors="replace").encode() == content
        cause = f", line {error.lineno or 1}: {error.msg}" if isinstance(error, SyntaxError) else ""
        super().__init__(f"{path}{cause or f': {error}'}{'' if is_utf8 else '; save it as UTF-8'}")


@cache
def _outline(source: bytes) -> Outline:
    """Return the outline from the cache, since parsing would be a fifth of a short job's time."""

    def compute() -> bytes:
        tree = parse(source)
        return json.dumps([list(_imports(tree)), statement_digests(tree)]).encode()

    file = cache_path(f"outlines/{digest(source.hex(), _own_digest(), sys.version)}")
    imports, code = json.loads(cached(file, compute))
    return Outline([Import(*found) for found in imports], code)


def statement_digests(tree: ast.Module) -> list[tuple[str, str]]:
    """Return the name, if any, and the digest of each top-level statement."""
    return [(getattr(each, "name", ""), digest(repr(_plain(each)))) for each in tree.body]


@cache
def _own_digest() -> str:
    return digest(read(Path(__file__).resolve()).hex())


def _plain(node: Any) -> Any:
    """A syntax tree as nested lists, without its empty parts, which vary between Pythons."""
    if isinstance(node, ast.Constant):
        return ascii(node.value)
    if isinstance(node, ast.JoinedStr):
        return ["f", *(_plain(part) for part in node.values if getattr(part, "value", 1) != "")]
    if isinstance(node, ast.AST):
        fields = [(name, value) for name, value in ast.iter_fields(node) if value not in (None, [])]
        return [type(node).__name__, *((name, _plain(value)) for name, value in fields)]
    return [_plain(item) for item in node] if isinstance(node, list) else node


def _imports(tree: ast.Module) -> Iterator[Import]:
    for node in statements(tree):
        if isinstance(node, ast.Import):
            yield from (Import(0, alias.name, []) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield Import(node.level, node.module or "", [alias.name for alias in node.names])


def module_file(root: Path, dotted: str) -> Path | None:
    base = root.joinpath(*dotted.split("."))
    candidates = (base / "__init__.py", base.parent / f"{base.name}.py")
    return next((path for path in candidates if path.is_file() and _has_case(path, root)), None)


def _has_case(path: Path, root: Path) -> bool:
    """Tell whether the path is spelled as on disk. Imports heed case, even if the disk does not."""
    if path == root or not path.is_relative_to(root):
        return True
    is_sure = not path.with_name(path.name.swapcase()).exists()  # this disk heeds it too
    return is_sure or (path.name in os.listdir(path.parent) and _has_case(path.parent, root))  # noqa: PTH208


# Gives the files that an import stands for, from the folders that it is looked for in.
Resolver = Callable[[Sequence[Path], Import], Iterable[Path]]


def follow(start: Iterable[Path], roots: Sequence[Path], resolve: Resolver) -> list[Path]:
    """These files, and all that they import from under the roots, directly or not.

    The order is part of the keys of stored trials, so it must not change.
    """
    found: dict[Path, None] = {}
    pending = list(start)
    while pending:
        if (path := pending.pop().resolve()) in found:
            continue
        found[path] = None
        for statement in outline(path).imports:
            dots = statement.dots
            pending += resolve(list(path.parents)[dots - 1 : dots] if dots else roots, statement)
    return list(found)
