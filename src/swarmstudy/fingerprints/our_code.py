"""A hash of what our own source does: comments, docstrings and layout do not count.

With `logic_of`, type annotations and error messages do not count either.
"""

import ast
import json
import re
import sys
from collections.abc import Callable, Container, Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from swarmstudy.fingerprints.python_files import (
    PACKAGE,
    Import,
    follow,
    module_file,
    outline,
    parse,
    read,
    statement_digests,
)
from swarmstudy.storage.cache import cache_path, cached
from swarmstudy.storage.files import digest

StatementReader = Callable[[Path], list[tuple[str, str]]]  # `code_of` or `logic_of`

_TAKES_A_MESSAGE = re.compile(r"\w+Error|add_note|warn")
# The annotations of any other class may be a C structure's layout, or the types of parameters.
_PLAIN_RECORDS = {"dataclass", "NamedTuple", "TypedDict", "Protocol"}


def file_of(module: str) -> Path:
    path = _module_file(PACKAGE.parent, module)
    if path is None:
        raise ModuleNotFoundError(module)
    return path


def module_of(path: Path) -> str:
    return ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(
        ".__init__"
    )


_module_file = cache(module_file)


def _used_files(roots: Sequence[Path], statement: Import) -> list[Path]:
    """A package's __init__.py counts only if something is taken from that file itself.

    Otherwise each function would depend on all the others, which their package lists.
    """
    if not (statement.dots or statement.module.partition(".")[0] == PACKAGE.name):
        return []
    (root,), prefix = roots, f"{statement.module}." if statement.module else ""
    members = [_module_file(root, prefix + name) for name in statement.names]
    itself = None if members and all(members) else _module_file(root, statement.module)
    return [path for path in (itself, *members) if path]


def modules_used(modules: Iterable[str], skip: Callable[[str], bool] | None = None) -> list[str]:
    """These modules of ours and all that they import, less those to skip and what they bring."""

    def resolve(roots: Sequence[Path], statement: Import) -> list[Path]:
        return [p for p in _used_files(roots, statement) if not (skip and skip(module_of(p)))]

    return sorted(map(module_of, follow(map(file_of, modules), [PACKAGE.parent], resolve)))


def code_of(path: Path) -> list[tuple[str, str]]:
    """Return the name, if any, and the digest of each top-level statement."""
    return outline(path).code


def fingerprint(
    modules: Iterable[str],
    skip: Callable[[str], bool] | None = None,
    without: Container[tuple[str, str]] = (),
    statements_of: StatementReader = code_of,
) -> str:
    """Hash the code of `modules_used`, except the (module, name) pairs in `without`."""
    return digest(
        *(
            code
            for module in modules_used(modules, skip)
            for name, code in statements_of(file_of(module))
            if (module, name) not in without
        )
    )


@cache
def logic_of(path: Path) -> list[tuple[str, str]]:
    """Return the name, if any, and the digest of each top-level statement that computes."""

    def compute() -> bytes:
        tree = parse(read(path))
        used_before = _names_read(tree)
        _Stripper().visit(tree)
        while _remove_unused(tree, used_before - _names_read(tree)):
            continue
        return json.dumps(statement_digests(tree)).encode()

    sources = (
        read(file).hex() for file in (path, Path(__file__), Path(parse.__code__.co_filename))
    )
    file = cache_path(f"logic/{digest(*sources, sys.version)}")
    statements: list[tuple[str, str]] = json.loads(cached(file, compute))
    return statements


class _Stripper(ast.NodeTransformer):
    def visit_arg(self, node: ast.arg) -> ast.AST:
        return ast.arg(node.arg)

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        node.returns = None
        return self.generic_visit(node)

    def visit_ClassDef(self, node: ast.ClassDef) -> ast.AST:
        is_record = any(_PLAIN_RECORDS & _names_read(n) for n in node.decorator_list + node.bases)
        for index, statement in enumerate(node.body):
            if not isinstance(statement, ast.AnnAssign):
                node.body[index] = self.visit(statement)
            elif is_record and "ClassVar" not in _names_read(statement.annotation):
                statement.annotation = ast.Constant(None)
        return node

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.AST | None:
        return node.value and self.generic_visit(ast.Assign([node.target], node.value))

    def visit_Raise(self, node: ast.Raise) -> ast.AST:
        if isinstance(call := node.exc, ast.Call) and not _takes_a_message(call):
            call.args = [each for each in call.args if not _is_text(each)]
        return self.generic_visit(node)

    def visit_Call(self, node: ast.Call) -> ast.AST:
        if _takes_a_message(node):
            node.args = [each for each in node.args[1:] if not _is_text(each)]
        return self.generic_visit(node)


def _takes_a_message(call: ast.Call) -> bool:
    return bool(
        _TAKES_A_MESSAGE.fullmatch(getattr(call.func, "id", getattr(call.func, "attr", "")))
    )


def _is_text(node: ast.AST) -> bool:
    """Tell whether the expression is a string, or a sum or choice of strings."""
    if isinstance(node, ast.BinOp):
        return _is_text(node.left) or _is_text(node.right)
    if isinstance(node, ast.IfExp):
        return _is_text(node.body) and _is_text(node.orelse)
    return isinstance(node, ast.JoinedStr) or isinstance(getattr(node, "value", None), str)


def _names_read(tree: ast.AST) -> set[str]:
    read = (node for node in ast.walk(tree) if isinstance(getattr(node, "ctx", None), ast.Load))
    return {getattr(node, "id", getattr(node, "attr", "")) for node in read}


def _remove_unused(tree: ast.AST, unused: set[str]) -> bool:
    """Remove imports, sentences and private functions with those names. Tell if there were any."""

    def is_unused(node: Any) -> bool:
        if isinstance(node, ast.alias):
            return (node.asname or node.name) in unused
        if isinstance(node, ast.FunctionDef):
            return node.name in unused and node.name.startswith("_") and not node.decorator_list
        if isinstance(node, ast.Assign) and getattr(node.targets[0], "id", None) in unused:
            return _is_text(node.value) and " " in ast.unparse(node.value)
        return isinstance(node, ast.Import | ast.ImportFrom) and not node.names

    removed = False
    for node in ast.walk(tree):
        for _, children in ast.iter_fields(node):
            if isinstance(children, list) and any(map(is_unused, children)):
                children[:], removed = [each for each in children if not is_unused(each)], True
    return removed
