"""Fingerprint swarmstudy's own modules, together with the modules of ours that they import.

A fingerprint is a hash that ignores comments, docstrings and layout. With `logic_fingerprints`, it
ignores type annotations and error messages too. Cached and stored results are recomputed when their
fingerprint changes.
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
    follow_imports,
    module_file,
    outline,
    parse,
    read,
    statement_fingerprints,
)
from swarmstudy.storage.cache import cache_path, cached
from swarmstudy.storage.files import checksum_of_strings

# The type of `code_fingerprints` and `logic_fingerprints`.
StatementReader = Callable[[Path], list[tuple[str, str]]]

# The names of callables whose first argument is a message.
_TAKES_A_MESSAGE = re.compile(r"\w+Error|add_note|warn")
# In a class with one of these decorators or bases, the fields' annotations affect no result. In
# other classes, annotations may define a C structure's layout or the types of parameters.
_PLAIN_RECORDS = {"dataclass", "NamedTuple", "TypedDict", "Protocol"}


def source_file(module: str) -> Path:
    """Return the source file of one of our modules, given its dotted name."""
    path = _module_file(PACKAGE.parent, module)
    if path is None:
        raise ModuleNotFoundError(module)
    return path


def module_name(path: Path) -> str:
    """Return the dotted name of the module of ours that has this source file."""
    return ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(
        ".__init__"
    )


_module_file = cache(module_file)


def _imported_files(roots: Sequence[Path], statement: Import) -> list[Path]:
    """Return the files of ours that an import statement refers to.

    `roots` holds the one folder in which to look for the module. A package's __init__.py is left
    out if the statement imports only submodules. That file may import all the submodules, so
    including it would make each of them depend on all the others.
    """
    if not (statement.dots or statement.module.partition(".")[0] == PACKAGE.name):
        return []
    (root,), prefix = roots, f"{statement.module}." if statement.module else ""
    submodules = [_module_file(root, prefix + name) for name in statement.names]
    module = None if submodules and all(submodules) else _module_file(root, statement.module)
    return [path for path in (module, *submodules) if path]


def transitive_imports(
    modules: Iterable[str], skip: Callable[[str], bool] | None = None
) -> list[str]:
    """Return the sorted names of these modules and of all modules of ours that they import.

    Imports are followed transitively, but not into a module for which `skip` is true.
    """

    def resolve(roots: Sequence[Path], statement: Import) -> list[Path]:
        return [p for p in _imported_files(roots, statement) if not (skip and skip(module_name(p)))]

    return sorted(
        map(module_name, follow_imports(map(source_file, modules), [PACKAGE.parent], resolve))
    )


def code_fingerprints(path: Path) -> list[tuple[str, str]]:
    """Return the name ("" if none) and the fingerprint of each top-level statement in the file."""
    return outline(path).code


def fingerprint(
    modules: Iterable[str],
    skip: Callable[[str], bool] | None = None,
    without: Container[tuple[str, str]] = (),
    statements_of: StatementReader = code_fingerprints,
) -> str:
    """Return one fingerprint of these modules and of the modules of ours that they import.

    Imports are not followed into a module for which `skip` is true. `without` lists top-level
    functions and classes to leave out, as (module, name) pairs. `statements_of` hashes the
    statements of one file.
    """
    return checksum_of_strings(
        *(
            statement_fingerprint
            for module in transitive_imports(modules, skip)
            for name, statement_fingerprint in statements_of(source_file(module))
            if (module, name) not in without
        )
    )


@cache
def logic_fingerprints(path: Path) -> list[tuple[str, str]]:
    """Return the same as `code_fingerprints`, but ignoring type annotations and error messages.

    The result is cached on disk, under a checksum of the file and of the code that computes it.
    """

    def compute() -> bytes:
        tree = parse(read(path))
        used_before = _names_read(tree)
        _LogicExtractor().visit(tree)
        # Also remove whatever only the stripped annotations and messages were using.
        while _remove_unused(tree, used_before - _names_read(tree)):
            continue
        return json.dumps(statement_fingerprints(tree)).encode()

    file_contents = (
        read(file).hex() for file in (path, Path(__file__), Path(parse.__code__.co_filename))
    )
    file = cache_path(f"logic/{checksum_of_strings(*file_contents, sys.version)}")
    statements: list[tuple[str, str]] = json.loads(cached(file, compute))
    return statements


class _LogicExtractor(ast.NodeTransformer):
    """Removes type annotations and error messages from a syntax tree."""

    def visit_arg(self, node: ast.arg) -> ast.AST:
        return ast.arg(node.arg)

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        node.returns = None
        return self.generic_visit(node)

    def visit_ClassDef(self, node: ast.ClassDef) -> ast.AST:
        """Visit the class's body, and blank its field annotations if it is one of `_PLAIN_RECORDS`.

        A `ClassVar` annotation is always kept, since it says that the name is not a field.
        """
        is_record = any(_PLAIN_RECORDS & _names_read(n) for n in node.decorator_list + node.bases)
        for index, statement in enumerate(node.body):
            if not isinstance(statement, ast.AnnAssign):
                node.body[index] = self.visit(statement)
            elif is_record and "ClassVar" not in _names_read(statement.annotation):
                statement.annotation = ast.Constant(None)
        return node

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.AST | None:
        """Turn `x: T = value` into `x = value`, and remove a bare `x: T`."""
        return node.value and self.generic_visit(ast.Assign([node.target], node.value))

    def visit_Raise(self, node: ast.Raise) -> ast.AST:
        """Remove the string arguments of a raised exception whose name does not end in `Error`.

        `visit_Call` handles the other exceptions.
        """
        if isinstance(call := node.exc, ast.Call) and not _takes_a_message(call):
            call.args = [argument for argument in call.args if not _is_text(argument)]
        return self.generic_visit(node)

    def visit_Call(self, node: ast.Call) -> ast.AST:
        """Remove the first argument and any other strings from a call that takes a message."""
        if _takes_a_message(node):
            node.args = [argument for argument in node.args[1:] if not _is_text(argument)]
        return self.generic_visit(node)


def _takes_a_message(call: ast.Call) -> bool:
    """Return whether the call is of a class named `...Error`, of `add_note` or of `warn`."""
    return bool(
        _TAKES_A_MESSAGE.fullmatch(getattr(call.func, "id", getattr(call.func, "attr", "")))
    )


def _is_text(node: ast.AST) -> bool:
    """Return whether the expression is a string literal or an f-string, or is built from them.

    A binary operation counts if either operand does, and `a if c else b` if both `a` and `b` do.
    """
    if isinstance(node, ast.BinOp):
        return _is_text(node.left) or _is_text(node.right)
    if isinstance(node, ast.IfExp):
        return _is_text(node.body) and _is_text(node.orelse)
    return isinstance(node, ast.JoinedStr) or isinstance(getattr(node, "value", None), str)


def _names_read(tree: ast.AST) -> set[str]:
    """Return the names of all variables and attributes that the tree reads."""
    loads = (node for node in ast.walk(tree) if isinstance(getattr(node, "ctx", None), ast.Load))
    return {getattr(node, "id", getattr(node, "attr", "")) for node in loads}


def _remove_unused(tree: ast.AST, unused: set[str]) -> bool:
    """Remove definitions of the `unused` names from the tree, and return whether any was removed.

    Only imports, undecorated private functions and assignments of messages (strings that contain a
    space) are removed.
    """

    def is_unused(node: Any) -> bool:
        """Return whether the node is a definition to remove, or an import with no names left."""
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
                children[:], removed = [child for child in children if not is_unused(child)], True
    return removed
