# ruff: noqa
# fmt: off
from swarmstudy.tabular.text_file import NamedColumns as NamedColumns, NamedRow as NamedRow, _column_name as _column_name, _holds_data as _holds_data, read_named_columns as read_named_columns  # MOVED
