# ruff: noqa
# fmt: off
from swarmstudy.native.lowering import NUMBA_TYPES as NUMBA_TYPES, Structure as Structure, StructureAttributes as StructureAttributes, VECTOR as VECTOR, _field_pointer as _field_pointer, _get_field as _get_field, _set_field as _set_field  # MOVED
