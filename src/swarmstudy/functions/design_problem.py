# ruff: noqa
# fmt: off
from swarmstudy.functions.definition import Model as Model, design_problem as design_problem, one_of as one_of  # MOVED
