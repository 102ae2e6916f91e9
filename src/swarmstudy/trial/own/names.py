"""Find where Python code defines its names, and compile it with the entry's values there."""

import ast
import builtins
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from types import CodeType

from swarmstudy.fingerprints import python_files
from swarmstudy.storage.files import relative_path
from swarmstudy.trial.by_name.definitions import (
    Branch,
    Definition,
    FirstMentions,
    Outline,
    Override,
    Role,
    Scope,
    prefixes,
)
from swarmstudy.trial.own import plugins
from swarmstudy.trial.settings import Plugin

VALUE = (
    "__swarmstudy_value__"  # compiled code calls this with a key, and for a field with its owner
)
_FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef)
_DEFINING = (*_FUNCTIONS, ast.ClassDef, ast.Import, ast.ImportFrom)
_START = -1  # the position of a name that no statement binds


def files_of(plugin: Plugin) -> dict[str, Path]:
    """Return its source files by their paths from the study's folder."""
    folder = Path(plugin.directory).resolve()
    paths = (path for path in plugins.source_files(plugin) if plugins.is_file(path.name))
    return {relative_path(path, folder): path for path in paths}


def outline(plugin: Plugin) -> Outline:
    """Return the definitions in the plug-in's file, and in the user's modules that it imports."""
    return _outline(plugin, tuple(map(python_files.read, files_of(plugin).values())))


@cache
def _outline(plugin: Plugin, sources: tuple[bytes, ...]) -> Outline:
    definitions: list[Definition] = []
    uses = defaultdict(list)
    main, entry = plugins.find(plugin).resolve(), plugins.split(plugin)[1].partition(".")[0]
    for (file, path), source in zip(files_of(plugin).items(), sources, strict=True):
        tree = ast.parse(source)
        definitions += _Reader(tree, file, entry if path == main else None).definitions()
        for node in ast.walk(tree):
            word = getattr(node, "id", getattr(node, "attr", getattr(node, "value", None)))
            if isinstance(word, str) and word.isidentifier():
                uses[word].append(f"{file}, line {node.lineno}")  # type: ignore[attr-defined]
    return Outline(definitions, dict(uses))


class _Reader:
    """Lists the definitions of one file. `entry` is what the study names in it, if it is that."""

    def __init__(self, tree: ast.Module, file: str, entry: str | None) -> None:
        self._tree, self._file, self._entry = tree, file, entry
        self._positions = {node: n for n, node in enumerate(python_files.statements(tree))}

    def definitions(self) -> Iterator[Definition]:
        top = Scope.HELPER_FILE if self._entry is None else Scope.MAIN
        yield from self._in_scope(self._tree.body, top, "", ())
        yield from self._unbound()

    def _in_scope(
        self, body: list[ast.stmt], scope: Scope, owner: str, arguments: Sequence[str]
    ) -> Iterator[Definition]:
        mentions = FirstMentions()
        for node, branch in _branched(body):
            for name, role, value in _bindings(node, in_constructor=owner.endswith(".__init__")):
                if role == "free":  # the module that it comes from is the place to set it
                    yield self._at(node, name, role, Scope.OUTSIDE)
                elif name.split(".")[0] not in arguments and not (owner and role == "function"):
                    *_, is_first = (mentions.add(prefix, branch) for prefix in prefixes(name))
                    if is_first:
                        yield self._at(node, name, role, scope, value, owner)
            if isinstance(node, (*_FUNCTIONS, ast.ClassDef)):
                inner = f"{owner}.{node.name}".lstrip(".")
                is_entry = inner.split(".")[0] == self._entry
                given = [] if isinstance(node, ast.ClassDef) else ast.walk(node.args)
                yield from self._in_scope(
                    node.body,
                    Scope.ENTRY if is_entry else Scope.HELPER_FUNCTION,
                    inner,
                    [each.arg for each in given if isinstance(each, ast.arg)],
                )

    def _unbound(self) -> Iterator[Definition]:
        """Yield the names that the file reads and never binds, as after `from tools import *`."""
        nodes = list(ast.walk(self._tree))
        bound = {*dir(builtins), *(name for node in nodes for name in _names_bound_by(node))}
        stars = [n for n in self._tree.body if isinstance(n, ast.ImportFrom) and _is_star(n)]
        position = self._positions[stars[-1]] if stars else _START
        for node in nodes:
            if isinstance(node, ast.Name) and node.id not in bound:
                bound.add(node.id)
                yield Definition(
                    node.id, "free", Scope.OUTSIDE, self._file, node.lineno, position=position
                )

    def _at(
        self, node: ast.stmt, name: str, role: Role, scope: Scope, value: str = "", owner: str = ""
    ) -> Definition:
        position = self._positions[node]
        return Definition(name, role, scope, self._file, node.lineno, value, owner, position)


def _is_star(node: ast.ImportFrom) -> bool:
    return node.names[0].name == "*"


def _names_bound_by(node: ast.AST) -> list[str]:
    if isinstance(node, ast.Name):
        return [] if isinstance(node.ctx, ast.Load) else [node.id]
    if isinstance(node, ast.alias):
        return [node.asname or node.name.partition(".")[0]]
    name = node.arg if isinstance(node, ast.arg) else getattr(node, "name", None)
    return [name] if isinstance(name, str) else []


def _branched(body: list[ast.stmt], branch: Branch = ()) -> Iterator[tuple[ast.stmt, Branch]]:
    """Yield the statements of one scope in order, each with the arms that it is in."""
    for node in body:
        yield node, branch
        if isinstance(node, (*_FUNCTIONS, ast.ClassDef)):
            continue
        others = [*getattr(node, "handlers", ()), *getattr(node, "cases", ())]
        first, last = getattr(node, "body", []), getattr(node, "orelse", [])
        arms = [first, last] if isinstance(node, ast.If) else [first + last]
        for arm, statements in enumerate([*arms, *(each.body for each in others)]):
            yield from _branched(statements, (*branch, (id(node), arm)))
        yield from _branched(getattr(node, "finalbody", []), branch)


def _bindings(node: ast.stmt, in_constructor: bool) -> Iterator[tuple[str, Role, str]]:
    """Yield each name that the statement binds, with its role and its value as written."""
    if isinstance(node, (*_FUNCTIONS, ast.ClassDef)):
        yield node.name, "function", ""
    elif isinstance(node, ast.Import | ast.ImportFrom):
        names = (name for alias in node.names for name in _names_bound_by(alias))
        yield from ((name, "free", "") for name in names if name != "*")
    for target, value in _targets(node):
        name = _dotted(target)
        if name and (in_constructor or not name.startswith("self.")):
            role: Role = "loop" if isinstance(node, ast.For) else "variable"
            yield name.removeprefix("self."), role, ast.unparse(value) if value else ""


def _targets(node: ast.stmt) -> list[tuple[ast.expr, ast.expr | None]]:
    """Return what a statement assigns to, each with its value if that stands alone."""
    if isinstance(node, ast.For):
        return [(node.target, node.iter)]
    if isinstance(node, ast.AnnAssign) and node.value:
        return [(node.target, node.value)]
    if not isinstance(node, ast.Assign):
        return []
    found: list[tuple[ast.expr, ast.expr | None]] = []
    for target in node.targets:
        if isinstance(target, ast.Tuple | ast.List):
            values = getattr(node.value, "elts", ())
            known = values if len(values) == len(target.elts) else [None] * len(target.elts)
            found += zip(target.elts, known, strict=True)
        else:
            found.append((target, node.value))
    return found


def _dotted(target: ast.expr) -> str | None:
    """Return `options.size` for that attribute, and for `options["size"]` too."""
    if isinstance(target, ast.Name):
        return target.id
    if not isinstance(target, ast.Attribute | ast.Subscript):
        return None
    last = target.attr if isinstance(target, ast.Attribute) else getattr(target.slice, "value", 0)
    return f"{first}.{last}" if (first := _dotted(target.value)) and isinstance(last, str) else None


def _is_seeding(node: ast.AST) -> bool:
    call = node.value if isinstance(node, ast.Expr) else None
    return isinstance(call, ast.Call) and f".{ast.unparse(call.func)}".endswith(".random.seed")


def seeding_places(plugin: Plugin) -> list[str]:
    """Return the places where the code seeds the global generator of NumPy or of Python."""
    return [
        f"{file}, line {line}"
        for file, path in files_of(plugin).items()
        for line in _seeding_lines(python_files.read(path))
    ]


@cache
def _seeding_lines(source: bytes) -> list[int]:
    nodes = python_files.statements(ast.parse(source))
    return [node.lineno for node in nodes if isinstance(node, ast.Expr) and _is_seeding(node)]


@cache
def compiled(source: bytes, path: Path, overrides: tuple[Override, ...], target: str) -> CodeType:
    """Compile a file with calls of VALUE at these definitions.

    Its own seeding is left out, and so is any example of the target, which is what a trial calls.
    """
    tree = ast.parse(source)
    nodes, at_node = list(python_files.statements(tree)), defaultdict(list)
    for each in overrides:
        if each.definition.position != _START:
            at_node[nodes[each.definition.position]].append(each)

    class Rewriter(ast.NodeTransformer):
        def visit(self, node: ast.AST) -> ast.AST | list[ast.stmt]:
            if _is_seeding(node):
                return ast.copy_location(ast.Pass(), node)
            self.generic_visit(node)
            if isinstance(node, ast.stmt) and node in at_node:
                return _overridden(node, at_node[node])
            return node

    tree.body = _without_example(tree.body, target)
    Rewriter().visit(tree)
    return compile(ast.fix_missing_locations(tree), str(path), "exec", dont_inherit=True)


def _without_example(body: list[ast.stmt], target: str) -> list[ast.stmt]:
    """Return a file's statements up to its first call of the target, and its later definitions."""
    callers, functions = {target}, [node for node in body if isinstance(node, _FUNCTIONS)]
    while new := {each.name for each in functions if _calls(each, callers)} - callers:
        callers |= new
    for place, node in enumerate(body):
        is_guarded = isinstance(node, ast.If) and "__name__" in ast.unparse(node.test)
        if not (isinstance(node, _DEFINING) or is_guarded) and _calls(node, callers):
            return body[:place] + [each for each in body[place:] if isinstance(each, _DEFINING)]
    return body


def _calls(node: ast.stmt, functions: set[str]) -> bool:
    called = (each.func for each in ast.walk(node) if isinstance(each, ast.Call))
    return any(isinstance(each, ast.Name) and each.id in functions for each in called)


def _overridden(node: ast.stmt, overrides: list[Override]) -> list[ast.stmt]:
    """Return the statements that take the place of a definition."""
    targets = {(_dotted(each) or "").removeprefix("self."): each for each, _ in _targets(node)}
    added = []
    for key, definition in overrides:
        name = definition.name
        target = ast.unparse(targets[name]) if name in targets else name
        arguments = repr(key) if key == name else f"{key!r}, {name!r}, {target}"
        added.append(ast.parse(f"{target} = {VALUE}({arguments})").body[0])
    for part in (part for each in added for part in ast.walk(each)):
        ast.copy_location(part, node)
    if isinstance(node, ast.For):
        node.iter, node.body = ast.List([ast.Constant(0)], ast.Load()), added + node.body
        return [node]
    # Its own value is not computed if nothing needs it, since that may be slow or fail.
    is_replaced = bool(targets) and targets.keys() <= {each.key for each in overrides}
    return added if is_replaced else [node, *added]
