"""Find where the user's Python code defines its names, and compile it with other values there.

An algorithm's entry in the study file may set a name that is not an argument, such as a global
`pop_size`. That is an override: the statement that first binds the name is rewritten, in memory, to
fetch the entry's value. A plug-in is the Python code that the entry names.
"""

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

# The name of the function that rewritten code calls with a key of the entry, to fetch its value.
# To set `options.size` where `options` is defined, the call also passes "options" and that
# variable's value, and gets the value back with its `size` set.
VALUE_GETTER = "__swarmstudy_value__"
_FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef)
_DEFS_AND_IMPORTS = (*_FUNCTIONS, ast.ClassDef, ast.Import, ast.ImportFrom)
# A definition's position is the index of its statement in the order of `walk_statements`.
_NO_POSITION = -1  # for a name that no statement binds


def sources_by_path(plugin: Plugin) -> dict[str, Path]:
    """Return the plug-in's Python source files, keyed by their paths from the study's folder."""
    folder = Path(plugin.directory).resolve()
    return {relative_path(path, folder): path for path in plugins.python_sources(plugin)}


def code_names(plugin: Plugin) -> CodeNames:
    """Return the definitions and uses of names in the plug-in and the local modules it imports."""
    return _code_names(plugin, tuple(map(python_files.read, sources_by_path(plugin).values())))


@cache
def _code_names(plugin: Plugin, sources: tuple[bytes, ...]) -> CodeNames:
    """Compute `code_names` from the files' contents, which also serve as the cache key."""
    definitions: list[Definition] = []
    uses = defaultdict(list)
    main_file, target = plugins.find_file(plugin).resolve(), plugins.top_level_name(plugin)
    for (file, path), source in zip(sources_by_path(plugin).items(), sources, strict=True):
        tree = ast.parse(source)
        definitions += _DefinitionFinder(
            tree, file, target if path == main_file else None
        ).definitions()
        for node in ast.walk(tree):
            for word in _identifiers_used(node):
                uses[word].append(f"{file}, line {node.lineno}")  # type: ignore[attr-defined]
    return CodeNames(definitions, dict(uses), plugins.is_script(plugin))


def _identifiers_used(node: ast.AST) -> list[str]:
    """Return the words under which a node is listed among the uses of names.

    A variable `x` gives "x". The `x` of `options.x`, or any string "x" (as in `options["x"]`), may
    name a field, and gives both "x" and ".x". Other nodes give nothing.
    """
    if isinstance(node, ast.Name):
        return [node.id]
    word = getattr(node, "attr", getattr(node, "value", None))
    return [word, f".{word}"] if isinstance(word, str) and word.isidentifier() else []


class _DefinitionFinder:
    """Lists the definitions in one file: the places where a name first gets a value.

    `target` is the function or class that the study names in the file. It is "" for a script, and
    None for a module that is only imported. A definition's role is "variable", "loop", "function"
    (also for a class), "external" (a module), "free" (a name that is imported from a module, or is
    never bound) or "later" (a reassignment of a constant, which could undo an override).
    """

    def __init__(self, tree: ast.Module, file: str, target: str | None) -> None:
        self._tree, self._file, self._target = tree, file, target
        self._positions = {node: n for n, node in enumerate(python_files.walk_statements(tree))}

    def definitions(self) -> Iterator[Definition]:
        """Yield the file's definitions, then one for each global that it reads but never binds."""
        top_scope = Scope.HELPER_FILE if self._target is None else Scope.MAIN
        body = self._tree.body
        skipped = [] if self._target == "" else list(filter(_is_main_guard, body))
        executed = [node for node in body if node not in skipped]
        yield from self._definitions_in(executed, top_scope)
        # The `__main__` block does not run on import. Its definitions count only for globals that
        # the rest of the file reads and never binds.
        unbound = _unbound_names(executed)
        yield from (
            d for d in self._definitions_in(skipped, top_scope) if d.name in unbound and not d.owner
        )
        # Any other unbound name is taken to come from the last `import *`, if there is one.
        star_imports = [
            n for n in executed if isinstance(n, ast.ImportFrom) and n.names[0].name == "*"
        ]
        position = self._positions[star_imports[-1]] if star_imports else _NO_POSITION
        for node in ast.walk(self._tree):
            if isinstance(node, ast.Name) and node.id in unbound:
                unbound.remove(node.id)
                yield Definition(
                    node.id, "free", Scope.OUTSIDE, self._file, node.lineno, position=position
                )

    def _definitions_in(
        self, body: list[ast.stmt], scope: Scope, owner: str = "", arguments: Sequence[str] = ()
    ) -> Iterator[Definition]:
        """Yield the definitions in one scope's statements, and in the functions and classes there.

        `owner` is the dotted name of the enclosing function or class, or "" at the top level.
        `arguments` are the owner's parameters, and assignments to those are skipped. An assignment
        is a definition only if the scope has not yet read or bound the name. Any other assignment
        of a constant is yielded with the role "later", as is one to a name declared `global`.
        """
        mentions, global_names, local_names = FirstMentions(), set[str](), set[str]()
        for node, branch in _statements_with_branches(body):
            position = self._positions[node]
            global_names.update(node.names if isinstance(node, ast.Global) else ())
            for name in _names_read(node):
                mentions.add(name, branch)
            for name, role, value in _bindings(node, self._tree, owner.endswith(".__init__")):
                definition = Definition(
                    name, role, scope, self._file, node.lineno, value, owner, position
                )
                root = name.partition(".")[0]
                if role in ("free", "external"):  # an import, so prefer the original definition
                    yield replace(definition, scope=Scope.OUTSIDE, owner="")
                elif root not in arguments:
                    local_names.add(name)
                    # In a function, `options.size = 5` is a definition only if `options` is local.
                    is_first = mentions.add(name, branch) and (root in local_names or not owner)
                    yield from [definition] if is_first else []
                    yield from (
                        definition.as_reassignment() if not is_first or name in global_names else []
                    )
            if isinstance(node, (*_FUNCTIONS, ast.ClassDef)):
                inner = f"{owner}.{node.name}".lstrip(".")
                argument_nodes = [] if isinstance(node, ast.ClassDef) else ast.walk(node.args)
                names = [arg.arg for arg in argument_nodes if isinstance(arg, ast.arg)]
                yield from self._definitions_in(
                    node.body, self._scope_of(node, inner), inner, names
                )

    def _scope_of(self, node: ast.stmt, name: str) -> Scope:
        """Return the `Scope` of the names defined inside the function or class `name`.

        The scope decides which of several definitions of a name is overridden. It is ENTRY inside
        the target or its constructor, HELPER_FILE inside another class or constructor (as at the
        top level of an imported file), and HELPER_FUNCTION inside any other function.
        """
        if name.removesuffix(".__init__") == self._target:
            return Scope.ENTRY
        has_attributes = isinstance(node, ast.ClassDef) or name.endswith(".__init__")
        return Scope.HELPER_FILE if has_attributes else Scope.HELPER_FUNCTION


def _is_main_guard(node: ast.stmt) -> bool:
    return isinstance(node, ast.If) and ast.unparse(node.test) == "__name__ == '__main__'"


def _unbound_names(body: list[ast.stmt]) -> set[str]:
    """Return the globals, except builtins, that a module reads but never binds at its top level."""
    top = symtable.symtable(ast.unparse(ast.Module(body, [])), "", "exec")
    tables, read = [top], set()
    for table in tables:  # the loop also visits the tables that it appends
        tables += table.get_children()
        read |= {s.get_name() for s in table.get_symbols() if s.is_referenced() and s.is_global()}
    bound = {s.get_name() for s in top.get_symbols() if s.is_assigned() or s.is_imported()}
    return read - bound - set(dir(builtins))


def _statements_with_branches(
    body: list[ast.stmt], branch: Branch = ()
) -> Iterator[tuple[ast.stmt, Branch]]:
    """Yield each statement of one scope in order, with the `Branch` that it is in.

    A `Branch` has a pair (block id, arm number) for each enclosing `if`, `try` or other block. A
    block's arms are its alternatives: the two sides of an `if`, or the body and each `except` or
    `case`. `branch` holds the pairs that enclose `body` itself.
    """
    for node in body:
        yield node, branch
        if isinstance(node, (*_FUNCTIONS, ast.ClassDef)):
            continue
        clauses = [*getattr(node, "handlers", ()), *getattr(node, "cases", ())]
        main_body, else_body = getattr(node, "body", []), getattr(node, "orelse", [])
        arms = [main_body, else_body] if isinstance(node, ast.If) else [main_body + else_body]
        for arm, statements in enumerate([*arms, *(clause.body for clause in clauses)]):
            yield from _statements_with_branches(statements, (*branch, (id(node), arm)))
        yield from _statements_with_branches(getattr(node, "finalbody", []), branch)


def _names_read(node: ast.stmt) -> Iterator[str]:
    """Yield the dotted names that a statement itself reads, without any prefix `self.`."""
    for part in ast.iter_child_nodes(node):
        for expression in ast.walk(part) if isinstance(part, ast.expr) else ():
            is_read = isinstance(getattr(expression, "ctx", None), ast.Load)
            if is_read and (name := _dotted_name(expression)):
                yield name.removeprefix("self.")


def _bindings(
    node: ast.stmt, tree: ast.Module, in_constructor: bool
) -> Iterator[tuple[str, Role, str]]:
    """Yield each name that the statement binds, with its role and the source text of its value.

    `self.x` counts, as `x`, only in a constructor. `args = parser.parse_args()` also binds a field
    of `args` for each option that is declared in `tree`, the whole file.
    """
    if isinstance(node, (*_FUNCTIONS, ast.ClassDef)):
        yield node.name, "function", ""
    elif isinstance(node, ast.Import | ast.ImportFrom):
        names = (alias.asname or alias.name.partition(".")[0] for alias in node.names)
        role: Role = "external" if isinstance(node, ast.Import) else "free"
        yield from ((name, role, "") for name in names if name != "*")
    for target, value in _targets(node):
        name, text = _dotted_name(target), ast.unparse(value) if value else ""
        if name and (in_constructor or not name.startswith("self.")):
            role = "loop" if isinstance(node, ast.For) else "variable"
            yield name.removeprefix("self."), role, text
            if text.endswith(".parse_args()"):
                yield from (
                    (f"{name}.{option}", role, default)
                    for option, default in _argparse_options(tree)
                )


def _argparse_options(tree: ast.Module) -> Iterator[tuple[str, str]]:
    """Yield the name of each long argparse option, and the source text of its default or ""."""
    for call in (node for node in ast.walk(tree) if isinstance(node, ast.Call)):
        if getattr(call.func, "attr", "") == "add_argument":
            default = "".join(ast.unparse(k.value) for k in call.keywords if k.arg == "default")
            flags = (str(getattr(argument, "value", "")) for argument in call.args)
            yield from (
                (flag[2:].replace("-", "_"), default) for flag in flags if flag.startswith("--")
            )


def _targets(node: ast.stmt) -> list[tuple[ast.expr, ast.expr | None]]:
    """Return the (target, value) pairs of an assignment or `for` statement, or else [].

    A loop's value is its iterable. The value is None for a target that has no expression of its
    own, as in `a, b = f()`.
    """
    if isinstance(node, ast.For):
        return [(node.target, node.iter)]
    if isinstance(node, ast.AnnAssign) and node.value:
        return [(node.target, node.value)]
    if not isinstance(node, ast.Assign):
        return []
    pairs: list[tuple[ast.expr, ast.expr | None]] = []
    for target in node.targets:
        if isinstance(target, ast.Tuple | ast.List):
            values = getattr(node.value, "elts", ())
            paired_values = values if len(values) == len(target.elts) else [None] * len(target.elts)
            pairs += zip(target.elts, paired_values, strict=True)
        else:
            pairs.append((target, node.value))
    return pairs


def _dotted_name(target: ast.AST) -> str | None:
    """Return the dotted name of an expression, or None if it has none.

    Both `options.size` and `options["size"]` give "options.size".
    """
    if isinstance(target, ast.Name):
        return target.id
    if not isinstance(target, ast.Attribute | ast.Subscript):
        return None
    last = target.attr if isinstance(target, ast.Attribute) else getattr(target.slice, "value", 0)
    return (
        f"{first}.{last}"
        if (first := _dotted_name(target.value)) and isinstance(last, str)
        else None
    )


def _is_seeding(node: ast.AST) -> bool:
    """Return whether the node is a statement that calls `random.seed` or `np.random.seed`."""
    call = node.value if isinstance(node, ast.Expr) else None
    return isinstance(call, ast.Call) and f".{ast.unparse(call.func)}".endswith(".random.seed")


def seeding_places(plugin: Plugin) -> list[str]:
    """Return "file, line N" for each place that seeds the global generator of NumPy or Python."""
    return [
        f"{file}, line {line}"
        for file, path in sources_by_path(plugin).items()
        for line in _seeding_lines(python_files.read(path))
    ]


@cache
def _seeding_lines(source: bytes) -> list[int]:
    nodes = python_files.walk_statements(ast.parse(source))
    return [node.lineno for node in nodes if isinstance(node, ast.Expr) and _is_seeding(node)]


@cache
def compile_with_overrides(
    source: bytes, path: Path, overrides: tuple[Override, ...], target: str
) -> CodeType:
    """Compile a file, with each overridden definition rewritten to fetch the entry's value.

    Calls that seed the global generators are removed. So is any example at the top level that
    calls `target`, which names the function or class that a trial calls ("" if the file has none).
    """
    tree = ast.parse(source)
    nodes, overrides_by_node = list(python_files.walk_statements(tree)), defaultdict(list)
    for override in overrides:
        if override.definition.position != _NO_POSITION:
            overrides_by_node[nodes[override.definition.position]].append(override)

    class Rewriter(ast.NodeTransformer):
        """Removes seeding calls and rewrites the overridden statements."""

        def visit(self, node: ast.AST) -> ast.AST | list[ast.stmt]:
            if _is_seeding(node):
                return ast.copy_location(ast.Pass(), node)
            self.generic_visit(node)
            if isinstance(node, ast.stmt) and node in overrides_by_node:
                return _apply_overrides(node, overrides_by_node[node])
            return node

    tree.body = _without_example(tree.body, target)
    Rewriter().visit(tree)
    return compile(ast.fix_missing_locations(tree), str(path), "exec", dont_inherit=True)


def _without_example(body: list[ast.stmt], target: str) -> list[ast.stmt]:
    """Return a file's statements, without the example that calls `target` at the top level.

    The example starts at the first statement outside a `__main__` block that calls `target`,
    directly or through other functions. From there on, only `def`, `class` and imports are kept.
    """
    callers, functions = {target}, [node for node in body if isinstance(node, _FUNCTIONS)]
    while new_callers := {node.name for node in functions if _calls_any(node, callers)} - callers:
        callers |= new_callers
    for index, node in enumerate(body):
        may_be_example = not (isinstance(node, _DEFS_AND_IMPORTS) or _is_main_guard(node))
        if may_be_example and _calls_any(node, callers):
            return body[:index] + [
                each for each in body[index:] if isinstance(each, _DEFS_AND_IMPORTS)
            ]
    return body


def _calls_any(node: ast.stmt, functions: set[str]) -> bool:
    """Return whether the statement contains a call of any of these functions."""
    called = (part.func for part in ast.walk(node) if isinstance(part, ast.Call))
    return any(isinstance(part, ast.Name) and part.id in functions for part in called)


def _apply_overrides(node: ast.stmt, overrides: list[Override]) -> list[ast.stmt]:
    """Return the statements that replace `node`, so that its names get the entry's values.

    A `for` loop is made to run once, with the entry's value as its variable. `node` may be changed
    in place.
    """
    targets = {(_dotted_name(each) or "").removeprefix("self."): each for each, _ in _targets(node)}
    added: list[ast.Assign] = []
    for key, definition in overrides:
        name = definition.name
        target = ast.unparse(targets[name]) if name in targets else name
        arguments = repr(key) if key == name else f"{key!r}, {name!r}, {target}"
        added.append(cast(ast.Assign, ast.parse(f"{target} = {VALUE_GETTER}({arguments})").body[0]))
    for part in (part for each in added for part in ast.walk(each)):
        ast.copy_location(part, node)
    if isinstance(node, ast.For):
        node.iter, node.body = ast.List([ast.Constant(0)], ast.Load()), [*added, *node.body]
        return [node]
    # Drop the original statement if all its targets are overridden, since it may be slow or fail.
    is_replaced = bool(targets) and targets.keys() <= {each.key for each in overrides}
    if is_replaced and isinstance(node, ast.AnnAssign):  # a dataclass needs the annotation
        node.value = added[0].value
        return [node]
    return [*added] if is_replaced else [node, *added]
