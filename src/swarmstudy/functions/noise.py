# ruff: noqa
# fmt: off
from swarmstudy.functions.rows import _splitmix64 as _splitmix64, uniform_noise as uniform_noise  # MOVED
