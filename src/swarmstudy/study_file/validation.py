# ruff: noqa
# fmt: off
from swarmstudy.study_file.schema import S as S, _locate_error as _locate_error, parse as parse, unknown_key as unknown_key  # MOVED
