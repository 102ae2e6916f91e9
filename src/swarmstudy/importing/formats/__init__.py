"""The readers of imported tables, one module for each format. To add a format, add a module here.

Each module has a `NAME` and a function `read(table)`, which returns the table's samples, or None if
the table has another format. A sample is the runs of one algorithm on one problem. A format whose
files have no single header row has `read_cells(cells, source)` instead, where `source` describes
the file and collects remarks and cautions about it.

A reader must record which parts of the file it used, so that `importing.check` can verify them: the
cells with results in each sample's `cells`, other columns with `table.record_use`, and skipped rows
with `source.leave_out`.
"""

from functools import cache
from types import ModuleType

from swarmstudy.importing.sample import Sample
from swarmstudy.importing.source import ResultsSource
from swarmstudy.importing.table_finding import find_table
from swarmstudy.storage.modules import import_modules
from swarmstudy.tabular.file import Cells

_TRIED_FIRST = ("described",)  # for columns named in the study file, which take precedence
# These accept many tables, so any other format is tried before them.
_TRIED_LAST = ("long_table", "cec", "wide_table")


def read(cells: Cells, source: ResultsSource) -> tuple[str, list[Sample], ResultsSource]:
    """Read the table with the first format that accepts it, or raise UnclearError.

    Formats with `read_cells` are tried first. The others get only the rows that pass the study
    file's `only` filter. Return the format's name, the samples, and the reader's copy of the
    source. That copy has the reader's messages and its record of used cells, against which the
    samples must still be checked.
    """
    for module in _modules_with("read_cells"):
        source_copy = source.fresh_copy()
        if (samples := module.read_cells(cells, source_copy)) is not None:
            return module.NAME, samples, source_copy
    table = find_table(cells, source.fresh_copy()).filtered_by_only()
    for module in _modules_with("read"):
        if (samples := module.read(table)) is not None:
            return module.NAME, samples, table.source
    raise table.unclear_error("the table is not in any format that we know")


@cache
def _modules_with(function_name: str) -> list[ModuleType]:
    """Return the format modules that have this function, in the order in which to try them."""
    modules = import_modules(__name__, first=_TRIED_FIRST)
    last = [modules.pop(name) for name in _TRIED_LAST]
    return [module for module in (*modules.values(), *last) if hasattr(module, function_name)]
