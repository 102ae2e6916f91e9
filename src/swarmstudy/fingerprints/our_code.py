"""A hash of what our own source does: comments, docstrings and layout do not count."""

from collections.abc import Callable, Container, Iterable, Sequence
from functools import cache
from pathlib import Path

from swarmstudy.fingerprints.python_files import PACKAGE, Import, follow, module_file, outline
from swarmstudy.storage.files import digest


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


def fingerprint(
    modules: Iterable[str],
    skip: Callable[[str], bool] | None = None,
    without: Container[tuple[str, str]] = (),
    statements_of: Callable[[Path], list[tuple[str, str]]] = lambda path: outline(path).code,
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
