"""One module for each format of results. To add a format of tables, write its module here.

It has a `NAME` and `read(table)`, which gives the table's samples, or None if the table is of
another format. A format whose files have no single header has `read_cells(cells, source)` instead.
A reader accounts for what it does: each sample names the `cells` of its results, `table.use` the
other columns that it read, and `source.leave_out` any rows that it skips.
"""

from functools import cache
from types import ModuleType

from swarmstudy.importing.sample import Sample
from swarmstudy.importing.source import Source
from swarmstudy.importing.table_finding import table_of
from swarmstudy.storage.modules import modules_of
from swarmstudy.tabular.file import Cells

_TRIED_FIRST = ("described",)  # the entry knows best
# These accept many tables, so any other format is tried before them.
_TRIED_LAST = ("long_table", "cec", "wide_table")


def read(cells: Cells, source: Source) -> tuple[str, list[Sample], Source]:
    """Return the name of the table's format, its samples, and the reader's copy of the source.

    That copy has the remarks and the ledger, which the samples are still to be checked against.
    """
    for module in _modules("read_cells"):
        attempt = source.with_own_remarks()
        if (samples := module.read_cells(cells, attempt)) is not None:
            return module.NAME, samples, attempt
    table = table_of(cells, source.with_own_remarks()).filtered()
    for module in _modules("read"):
        if (samples := module.read(table)) is not None:
            return module.NAME, samples, table.source
    raise table.unclear("the table is of no format that we know")


@cache
def _modules(function: str) -> list[ModuleType]:
    """Those that have this function, in the order to try them in."""
    modules = modules_of(__name__, first=_TRIED_FIRST)
    last = [modules.pop(name) for name in _TRIED_LAST]
    return [module for module in (*modules.values(), *last) if hasattr(module, function)]
