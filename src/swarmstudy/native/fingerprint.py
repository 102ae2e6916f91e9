"""A hash of what source code does: comments, docstrings and layout do not count."""

import ast
import hashlib
import json
import sys
from collections.abc import Container, Iterable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

from swarmstudy.native.store import cache_path, store, stored

PACKAGE = Path(__file__).resolve().parents[1]
_OWN_SOURCE = hashlib.sha256(Path(__file__).read_bytes()).hexdigest()


def digest(*parts: str) -> str:
    return hashlib.sha256("\0".join(parts).encode("utf-8", "surrogatepass")).hexdigest()[:20]


def parse(source: bytes) -> ast.Module:
    """Without its docstrings."""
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


def imports(tree: ast.Module) -> Iterator[tuple[int, str]]:
    """(leading dots, dotted name) of all that an import statement may mean."""
    for node in statements(tree):
        if isinstance(node, ast.Import):
            yield from ((0, alias.name) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            prefix = f"{node.module}." if node.module else ""
            yield node.level, node.module or ""
            yield from ((node.level, prefix + alias.name) for alias in node.names)


def module_file(root: Path, dotted: str) -> Path | None:
    base = root.joinpath(*dotted.split("."))
    candidates = (base / "__init__.py", base.parent / f"{base.name}.py")
    return next((path for path in candidates if path.is_file()), None)


class Outline(NamedTuple):
    imports: list[str]  # what may be modules of ours
    code: list[tuple[str, str]]  # the name, if any, and the digest of each top-level statement


def _outline_of(source: bytes) -> Outline:
    tree = parse(source)
    ours = sorted({name for _, name in imports(tree) if name.startswith("swarmstudy.")})
    return Outline(ours, [(getattr(s, "name", ""), digest(ast.unparse(s))) for s in tree.body])


@cache
def _outline(module: str) -> Outline:
    """Kept on disk by content, since parsing would be a fifth of a short job's time."""
    path = module_file(PACKAGE.parent, module)
    if path is None:
        raise ModuleNotFoundError(module)
    source = path.read_bytes()
    kept = cache_path(f"outlines/{digest(source.hex(), _OWN_SOURCE, sys.version)}")
    if content := stored(kept):
        return Outline(*json.loads(content))
    outline = _outline_of(source)
    with suppress(OSError):
        store(kept, json.dumps(outline).encode())
    return outline


@cache
def _imported(module: str) -> list[str]:
    return [name for name in _outline(module).imports if module_file(PACKAGE.parent, name)]


def own_fingerprint(module: str, without: Container[str] = ()) -> str:
    """Of one module of ours, without what it imports."""
    return digest(*(code for name, code in _outline(module).code if name not in without))


def fingerprint(modules: Iterable[str], without: Iterable[tuple[str, str]] = ()) -> str:
    """Of these modules of ours and all that they import, less some (module, definition)s."""
    left_out = list(without)
    found, pending = set(), list(modules)
    while pending:
        if (module := pending.pop()) not in found:
            found.add(module)
            pending += _imported(module)
    skipped = {m: {name for at, name in left_out if at == m} for m in sorted(found)}
    return digest(*(own_fingerprint(module, names) for module, names in skipped.items()))
