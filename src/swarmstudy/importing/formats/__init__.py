"""One module for each format of results. To add a format of tables, write its module here.

It has a `NAME` and `read(table)`, which gives the table's samples, or None if the table is of
another format.
"""

import importlib
import pkgutil
from functools import cache
from types import ModuleType

# These accept many tables, so any other format is tried before them. The last takes any table, or
# says what is wrong with it.
_TRIED_LAST = ("long_table", "cec", "wide_table")


@cache
def of_tables() -> list[ModuleType]:
    """The formats that a text file or a workbook's sheet may have, in the order to try them in."""
    files = {module.name for module in pkgutil.iter_modules(__path__)}
    others = sorted(name for name in files - {*_TRIED_LAST, "study_folder"} if name[0] != "_")
    return [importlib.import_module(f"{__name__}.{name}") for name in (*others, *_TRIED_LAST)]
