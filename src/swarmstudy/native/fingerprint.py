"""A hash of what source code does: comments, docstrings and layout do not count."""

import ast
import hashlib
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]


def digest(*parts: str) -> str:
    return hashlib.sha256("\0".join(parts).encode("utf-8", "surrogatepass")).hexdigest()[:20]


def parse(path: Path) -> ast.Module:
    tree = ast.parse(path.read_bytes(), str(path))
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


@cache
def _read(module: str) -> tuple[ast.Module, tuple[str, ...]]:
    path = module_file(PACKAGE.parent, module)
    if path is None:
        raise ModuleNotFoundError(module)
    tree = parse(path)
    ours = {name for _, name in imports(tree) if name.startswith("swarmstudy.")}
    return tree, tuple(name for name in ours if module_file(PACKAGE.parent, name))


@cache
def own_fingerprint(module: str, without: frozenset[str] = frozenset()) -> str:
    """Of one module of ours, without what it imports."""
    kept = [node for node in _read(module)[0].body if getattr(node, "name", None) not in without]
    return digest(*map(ast.unparse, kept))


def fingerprint(modules: Iterable[str], without: Iterable[tuple[str, str]] = ()) -> str:
    """Of these modules of ours and all that they import, less some (module, definition)s."""
    left_out = list(without)
    found, pending = set(), list(modules)
    while pending:
        if (module := pending.pop()) not in found:
            found.add(module)
            pending += _read(module)[1]
    skipped = {m: frozenset(name for at, name in left_out if at == m) for m in sorted(found)}
    return digest(*(own_fingerprint(module, names) for module, names in skipped.items()))
