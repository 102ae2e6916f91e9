"""The tables in a file of results: its one table, or those of a workbook's chosen sheets."""

from collections.abc import Iterator
from dataclasses import replace

from swarmstudy.importing import patterns
from swarmstudy.importing.source import Source
from swarmstudy.importing.table import FileTable, table_of
from swarmstudy.tabular.numbers import is_number
from swarmstudy.tabular.text_file import read_text_file
from swarmstudy.tabular.workbook import is_workbook, read_workbook
from swarmstudy.text import limits
from swarmstudy.text.wording import comma_list, shown


def tables_in(source: Source) -> list[FileTable]:
    if is_workbook(source):
        return list(_chosen_sheets(source))
    if source.keys.sheet:
        raise source.error("`sheet` is given, but the file is no workbook")
    return [table_of(read_text_file(source, limits.RESULTS_BYTES), source)]


def _chosen_sheets(source: Source) -> Iterator[FileTable]:
    sheets = read_workbook(source)
    pattern, names = source.keys.sheet, list(sheets)
    filled = [
        n for n in names if any(is_number(c) for row in sheets[n].rows for c in row.cells)
    ] or names
    if pattern is None and len(filled) > 1:
        raise source.error(
            f"found the sheets {comma_list(filled)}. Choose one with `sheet: {filled[0]}`, "
            "or say what their names are with such as "
            '`sheet: "{algorithm}"` or `sheet: "{dimensions}D"`'
        )
    parts = {name: patterns.match(pattern, name, {}) if pattern else {} for name in filled}
    chosen = {name: found for name, found in parts.items() if found is not None}
    if not chosen:
        raise source.error(
            f"found no sheet {shown(pattern)} with cells; there is: {comma_list(names)}"
            if names
            else "the workbook is empty"
        )
    if others := [name for name in names if name not in chosen]:
        source.remark(f"the other sheets are left out ({comma_list(others)})")
    for name, found in chosen.items():
        sheet = replace(source.named(found), name=f"{source.name} [{name}]")
        yield table_of(sheets[name], sheet)
