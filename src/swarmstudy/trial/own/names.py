"""Find where Python code defines its names, and compile it with the entry's values there."""

import ast
import builtins
import symtable
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from types import CodeType
from typing import cast

from swarmstudy.fingerprints import python_files
from swarmstudy.storage.files import relative_path
from swarmstudy.trial.by_name.definitions import (
    Branch,
    CodeNames,
    Definition,
    FirstMentions,
    Override,
    Role,
    Scope,
)
from swarmstudy.trial.own import plugins
from swarmstudy.trial.settings import Plugin

# Compiled code calls this with a key, and for a field with its owner too.
VALUE = "__swarmstudy_value__"
_FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef)
_DEFINING = (*_FUNCTIONS, ast.ClassDef, ast.Import, ast.ImportFrom)
_START = -1  # the position of a name that no statement binds


def files_of(plugin: Plugin) -> dict[str, Path]:
    """Return its source files by their paths from the study's folder."""
    folder = Path(plugin.directory).resolve()
    return {relative_path(path, folder): path for path in plugins.python_sources(plugin)}


def code_names(plugin: Plugin) -> CodeNames:
    """Return the definitions in the plug-in's file, and in the user's modules that it imports."""
    return _code_names(plugin, tuple(map(python_files.read, files_of(plugin).values())))


@cache
def _code_names(plugin: Plugin, sources: tuple[bytes, ...]) -> CodeNames:
    definitions: list[Definition] = []
    uses = defaultdict(list)
    main, entry = plugins.find(plugin).resolve(), plugins.top_level_name(plugin)
    for (file, path), source in zip(files_of(plugin).items(), sources, strict=True):
        tree = ast.parse(source)
        definitions += _Reader(tree, file, entry if path == main else None).definitions()
        for node in ast.walk(tree):
            for word in _words(node):
                uses[word].append(f"{file}, line {node.lineno}")  # type: ignore[attr-defined]
    return CodeNames(definitions, dict(uses), plugins.is_script(plugin))


def _words(node: ast.AST) -> list[str]:
    """Return the name that the node uses, and again with a dot if that may be a field."""
    if isinstance(node, ast.Name):
        return [node.id]
    word = getattr(node, "attr", getattr(node, "value", None))
    return [word, f".{word}"] if isinstance(word, str) and word.isidentifier() else []


class _Reader:
    """Lists the definitions of one file.

    `entry` is what the study names in it: an empty text for a script, and None for a helper.
    """

    def __init__(self, tree: ast.Module, file: str, entry: str | None) -> None:
        self._tree, self._file, self._entry = tree, file, entry
        self._positions = {node: n for n, node in enumerate(python_files.statements(tree))}

    def definitions(self) -> Iterator[Definition]:
        top = Scope.HELPER_FILE if self._entry is None else Scope.MAIN
        body = self._tree.body
        skipped = [] if self._entry == "" else list(filter(_is_main_guard, body))
        run = [node for node in body if node not in skipped]
        yield from self._in_scope(run, top)
        # A statement that never runs only tells the usual value of a global that the rest reads.
        unbound = _unbound_names(run)
        yield from (e for e in self._in_scope(skipped, top) if e.name in unbound and not e.owner)
        stars = [n for n in run if isinstance(n, ast.ImportFrom) and n.names[0].name == "*"]
        position = self._positions[stars[-1]] if stars else _START
        for node in ast.walk(self._tree):
            if isinstance(node, ast.Name) and node.id in unbound:
                unbound.remove(node.id)
                yield Definition(
                    node.id, "free", Scope.OUTSIDE, self._file, node.lineno, position=position
                )

    def _in_scope(
        self, body: list[ast.stmt], scope: Scope, owner: str = "", arguments: Sequence[str] = ()
    ) -> Iterator[Definition]:
        mentions, global_names, own_names = FirstMentions(), set[str](), set[str]()
        for node, branch in _branched(body):
            position = self._positions[node]
            global_names.update(node.names if isinstance(node, ast.Global) else ())
            for name in _names_read(node):
                mentions.add(name, branch)
            for name, role, value in _bindings(node, self._tree, owner.endswith(".__init__")):
                found = Definition(
                    name, role, scope, self._file, node.lineno, value, owner, position
                )
                root = name.partition(".")[0]
                if role in ("free", "external"):  # it is best set in the module that it is from
                    yield replace(found, scope=Scope.OUTSIDE, owner="")
                elif root not in arguments:
                    own_names.add(name)
                    # A function that sets a field of a global only changes it.
                    is_first = mentions.add(name, branch) and (root in own_names or not owner)
                    yield from [found] if is_first else []
                    yield from found.as_later() if not is_first or name in global_names else []
            if isinstance(node, (*_FUNCTIONS, ast.ClassDef)):
                inner = f"{owner}.{node.name}".lstrip(".")
                given = [] if isinstance(node, ast.ClassDef) else ast.walk(node.args)
                names = [each.arg for each in given if isinstance(each, ast.arg)]
                yield from self._in_scope(node.body, self._scope_of(node, inner), inner, names)

    def _scope_of(self, node: ast.stmt, name: str) -> Scope:
        if name.removesuffix(".__init__") == self._entry:
            return Scope.ENTRY
        has_attributes = isinstance(node, ast.ClassDef) or name.endswith(".__init__")
        return Scope.HELPER_FILE if has_attributes else Scope.HELPER_FUNCTION


def _is_main_guard(node: ast.stmt) -> bool:
    return isinstance(node, ast.If) and ast.unparse(node.test) == "__name__ == '__main__'"


def _unbound_names(body: list[ast.stmt]) -> set[str]:
    """Return the globals that a module's statements read, and that its top level never binds."""
    top = symtable.symtable(ast.unparse(ast.Module(body, [])), "", "exec")
    tables, read = [top], set()
    for table in tables:  # the list grows as it is read
        tables += table.get_children()
        read |= {s.get_name() for s in table.get_symbols() if s.is_referenced() and s.is_global()}
    bound = {s.get_name() for s in top.get_symbols() if s.is_assigned() or s.is_imported()}
    return read - bound - set(dir(builtins))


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


def _names_read(node: ast.stmt) -> Iterator[str]:
    """Yield the names and fields that a statement reads, apart from the statements within it."""
    for part in ast.iter_child_nodes(node):
        for each in ast.walk(part) if isinstance(part, ast.expr) else ():
            is_read = isinstance(getattr(each, "ctx", None), ast.Load)
            if is_read and (name := _dotted(each)):
                yield name.removeprefix("self.")


def _bindings(
    node: ast.stmt, tree: ast.Module, in_constructor: bool
) -> Iterator[tuple[str, Role, str]]:
    """Yield each name that the statement binds, with its role and its value as written."""
    if isinstance(node, (*_FUNCTIONS, ast.ClassDef)):
        yield node.name, "function", ""
    elif isinstance(node, ast.Import | ast.ImportFrom):
        names = (alias.asname or alias.name.partition(".")[0] for alias in node.names)
        role: Role = "external" if isinstance(node, ast.Import) else "free"
        yield from ((name, role, "") for name in names if name != "*")
    for target, value in _targets(node):
        name, text = _dotted(target), ast.unparse(value) if value else ""
        if name and (in_constructor or not name.startswith("self.")):
            role = "loop" if isinstance(node, ast.For) else "variable"
            yield name.removeprefix("self."), role, text
            if text.endswith(".parse_args()"):
                yield from ((f"{name}.{each}", role, default) for each, default in _options(tree))


def _options(tree: ast.Module) -> Iterator[tuple[str, str]]:
    """Yield the name and default of each long option that the file gives to argparse."""
    for call in (node for node in ast.walk(tree) if isinstance(node, ast.Call)):
        if getattr(call.func, "attr", "") == "add_argument":
            default = "".join(ast.unparse(k.value) for k in call.keywords if k.arg == "default")
            flags = (str(getattr(each, "value", "")) for each in call.args)
            yield from ((f[2:].replace("-", "_"), default) for f in flags if f.startswith("--"))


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


def _dotted(target: ast.AST) -> str | None:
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
        if not (isinstance(node, _DEFINING) or _is_main_guard(node)) and _calls(node, callers):
            return body[:place] + [each for each in body[place:] if isinstance(each, _DEFINING)]
    return body


def _calls(node: ast.stmt, functions: set[str]) -> bool:
    called = (each.func for each in ast.walk(node) if isinstance(each, ast.Call))
    return any(isinstance(each, ast.Name) and each.id in functions for each in called)


def _overridden(node: ast.stmt, overrides: list[Override]) -> list[ast.stmt]:
    """Return the statements that take the place of a definition."""
    targets = {(_dotted(each) or "").removeprefix("self."): each for each, _ in _targets(node)}
    added: list[ast.Assign] = []
    for key, definition in overrides:
        name = definition.name
        target = ast.unparse(targets[name]) if name in targets else name
        arguments = repr(key) if key == name else f"{key!r}, {name!r}, {target}"
        added.append(cast(ast.Assign, ast.parse(f"{target} = {VALUE}({arguments})").body[0]))
    for part in (part for each in added for part in ast.walk(each)):
        ast.copy_location(part, node)
    if isinstance(node, ast.For):
        node.iter, node.body = ast.List([ast.Constant(0)], ast.Load()), [*added, *node.body]
        return [node]
    # Its own value is not computed if nothing needs it, since that may be slow or fail.
    is_replaced = bool(targets) and targets.keys() <= {each.key for each in overrides}
    if is_replaced and isinstance(node, ast.AnnAssign):  # a dataclass needs the annotation
        node.value = added[0].value
        return [node]
    return [*added] if is_replaced else [node, *added]
