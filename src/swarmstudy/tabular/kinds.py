# ruff: noqa
# fmt: off
from swarmstudy.tabular.file import BinaryKind as BinaryKind, TextKind as TextKind, _HEADER_BYTES as _HEADER_BYTES, _JSON as _JSON, _MARKUP as _MARKUP, _READABLE as _READABLE, _SAVE_AS_CSV as _SAVE_AS_CSV, _SAVE_AS_V7 as _SAVE_AS_V7, _TABULAR as _TABULAR, _UNREADABLE as _UNREADABLE, _is_matlab_4 as _is_matlab_4, _refuse_other_documents as _refuse_other_documents, binary_kind_of as binary_kind_of, text_kind_of as text_kind_of  # MOVED
