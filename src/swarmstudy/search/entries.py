# ruff: noqa
# fmt: off
from swarmstudy.search.calls import algorithm_entries as algorithm_entries, algorithm_source as algorithm_source  # MOVED
