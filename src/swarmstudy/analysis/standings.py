# ruff: noqa
# fmt: off
from swarmstudy.analysis.averages import AverageStanding as AverageStanding, SURE_DIGITS as SURE_DIGITS, average_standing as average_standing, average_standings as average_standings, samples_to_test as samples_to_test, to_digits as to_digits  # MOVED
