"""Compare the numbers under one name in an imported table with the algorithms' results.

`check.contestants` uses this to decide whether a column or row is an algorithm, or something else
such as a setting, a rank or the optimum. A value's peers are the (other) algorithms' results on the
same problem, and a sample is the runs of one algorithm on one problem.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from swarmstudy.importing import headings, patterns
from swarmstudy.importing.check.reading import TableReading
from swarmstudy.importing.formats.summaries.labels import parse_label
from swarmstudy.importing.sample import Sample
from swarmstudy.importing.used_cells import CellAddress
from swarmstudy.study.runs import Floats
from swarmstudy.tabular.numbers import is_written_whole

_RELATIVE_TOLERANCE = 0.02  # between a printed statistic and the one computed here
MIN_ROW_SHARE = 0.8  # the share of rows in which a rule must hold, since tables have typos
_MAX_CELLS, _MAX_PEERS = 100, 20  # per series and per value; more are subsampled evenly
_CLOSE_FACTOR = 10  # two results within this factor have a similar magnitude
_MIN_CORRELATION = 0.5  # the rank correlation above which values rise and fall with their peers
_OPTIMUM_NAME = re.compile(
    r"opt|bks|ideal|known|exact|global|target|bias|bound|^f?\W?(min|best|\*)$"
)
# The names under which a table gives p-values.
_TEST_NAME = re.compile(r"^p\b|p\W?val|wilcoxon|friedman|t\W?test|rank\W?sum")

T = TypeVar("T")
_CellsWithPeers = list[tuple[CellAddress, list[CellAddress]]]


@dataclass(frozen=True)
class NamedSeries:
    """The numbers under one name in a table, each with its peers."""

    name: str
    values: Floats
    peers: list[Floats]  # the peers of each value
    is_whole: bool  # whether all values are written as whole numbers
    peers_are_whole: bool  # whether at least half of the values have only whole-number peers

    @property
    def is_zero(self) -> bool:
        return not self.values.any()

    @property
    def is_constant_or_whole(self) -> bool:
        """Return whether the values, unlike their peers, are constant or whole numbers.

        If the peers are whole numbers too, return True only for a non-zero constant for which
        `varies_like_results` is false.
        """
        peers_vary = len({tuple(results) for results in self.peers}) > 1
        is_constant = peers_vary and np.ptp(self.values) == 0
        if self.peers_are_whole:
            return is_constant and not (self.is_zero or self.varies_like_results)
        return is_constant or self.is_whole

    @property
    def looks_like_problem_size(self) -> bool:
        """Return whether values and peers are whole, and each value is under half its lowest peer.

        The values must also be positive. An example is the number of cities next to tour lengths.
        """
        lowest = np.array([peers.min() for peers in self.peers])
        is_far_below = ((self.values > 0) & (2 * self.values < lowest)).all()
        return self.is_whole and self.peers_are_whole and bool(is_far_below)

    @property
    def varies_like_results(self) -> bool:
        """Return whether most values have a peer's magnitude, or the values follow their peers.

        They follow their peers if they rise and fall with the peers' medians.
        """
        is_close = [
            (
                (np.abs(peers) <= _CLOSE_FACTOR * magnitude)
                & (magnitude <= _CLOSE_FACTOR * np.abs(peers))
            ).any()
            for magnitude, peers in zip(np.abs(self.values), self.peers, strict=True)
        ]
        if np.mean(is_close) > 0.5:
            return True
        medians = np.array([np.median(peers) for peers in self.peers])
        if medians.size < 3 or np.ptp(self.values) == 0 or np.ptp(medians) == 0:
            return False
        value_ranks, median_ranks = (
            np.unique(array, return_inverse=True)[1] for array in (self.values, medians)
        )
        return bool(np.corrcoef(value_ranks, median_ranks)[0, 1] > _MIN_CORRELATION)

    @property
    def agrees_with_name(self) -> bool:
        """Return whether the values are what the name says: p-value, rank, optimum or statistic."""
        name, values = self.name.lower(), self.values
        if _TEST_NAME.search(name) and ((values >= 0) & (values <= 1)).all():
            return True
        if "rank" in name and ((values >= 1) & (values <= max(map(len, self.peers)) + 1)).all():
            return True
        lowest, highest = np.array([(peers.min(), peers.max()) for peers in self.peers]).T
        tolerance = _RELATIVE_TOLERANCE * np.abs(values)
        # An optimum is at least as good as every peer, whether lower or higher is better.
        share_at_least_as_good = max(
            np.mean(values <= lowest + tolerance), np.mean(values >= highest - tolerance)
        )
        if _OPTIMUM_NAME.search(name) and (self.is_zero or share_at_least_as_good >= MIN_ROW_SHARE):
            return True
        # What remains is a name such as "Average", whose values must be one statistic of the peers.
        if headings.names_another_measure(self.name) or not headings.names_a_total_or_measure(
            self.name
        ):
            return False
        statistics = np.array([_statistics(peers) for peers in self.peers])
        match_shares = np.isclose(
            values[:, None], statistics, rtol=_RELATIVE_TOLERANCE, atol=0
        ).mean(axis=0)
        return bool(match_shares.max() >= MIN_ROW_SHARE)


def _statistics(results: Floats) -> list[float]:
    """Return the mean, median, minimum, maximum, sum, variances and standard deviations.

    The last two come in both their population and their sample form.
    """
    with np.errstate(all="ignore"):
        variances = [results.var(), results.var() * results.size / max(results.size - 1, 1)]
        usual = results.mean(), np.median(results), results.min(), results.max(), results.sum()
        return [*usual, *variances, *np.sqrt(variances)]


def series_of_algorithm(reading: TableReading, samples: list[Sample]) -> Iterator[NamedSeries]:
    """Yield one series for the algorithm with these samples, or none if it has no peers."""
    name = samples[0].algorithm
    others = _cells_by_problem([other for other in reading.samples if other.algorithm != name])
    cells = [
        (address, others[sample.problem, sample.dimensions])
        for sample in samples
        for address in sample.result_cells
    ]
    return _build_series(reading, name, cells)


def series_of_unused_columns(reading: TableReading) -> Iterator[NamedSeries]:
    """Yield a series for each unused column that is headed like the algorithms' columns.

    For example, if those are headed "GWO mean" and "PSO mean", then "Rank mean" gives the series
    "Rank". A column about an algorithm that was read, such as "GWO time", is skipped. A value's
    peers are the results in its row.
    """
    if not reading.algorithm_columns:
        return
    stated_columns = reading.source.keys.columns or {}
    statistics_in_headings = {
        parse_label(column.heading).statistic for column in reading.algorithm_columns
    }
    algorithms = {headings.normalised(sample.algorithm) for sample in reading.samples}
    results_by_line: dict[int, list[CellAddress]] = defaultdict(list)
    for address in (address for sample in reading.samples for address in sample.result_cells):
        results_by_line[address.line].append(address)
    for column in reading.unused_columns:
        label = parse_label(column.heading)
        if stated_columns:  # the study file gives the headings' form, such as "{algorithm} mean"
            pattern = str(stated_columns.get("result", stated_columns.get("mean")))
            name = (patterns.match(pattern, column.heading, {}) or {}).get("algorithm", "")
        elif None in statistics_in_headings:  # some heading is a bare name, without "mean"
            name = column.heading
        else:
            name = label.name if label.statistic == "mean" else ""
        if name and not _mentions_algorithm(name, algorithms):
            cells = [
                (cell, results_by_line[cell.line])
                for cell in column.addresses
                if cell.line in results_by_line
            ]
            yield from _build_series(reading, name, cells)


def _mentions_algorithm(name: str, algorithms: set[str]) -> bool:
    """Return whether the name is an algorithm's name plus other words, as "GWO time" is.

    The algorithm must come first or last.
    """
    words = re.split(r"[\s_(]+", name)
    prefixes_and_suffixes = [
        part for cut in range(1, len(words)) for part in (words[:cut], words[cut:])
    ]
    return any(headings.normalised("".join(part)) in algorithms for part in prefixes_and_suffixes)


def series_of_rows_left_out(reading: TableReading) -> Iterator[NamedSeries]:
    """Yield a series for each label, such as "Mean", that caused rows to be skipped.

    Only labels in the column of algorithms count. A skipped row is taken to be about the same
    problem as the nearest used row. A value's peers are that problem's results in the same column.
    """
    algorithm_columns = {column.number for column in reading.columns if column.role == "algorithm"}
    if len(algorithm_columns) != 1 or not reading.used_cells.lines_left_out_for_label:
        return
    sample_by_cell = {
        address: sample for sample in reading.samples for address in sample.result_cells
    }
    used_lines = np.array(sorted({address.line for address in sample_by_cell}))
    by_problem = _cells_by_problem(reading.samples)
    by_label: dict[str, _CellsWithPeers] = defaultdict(list)
    for line in _subsample(sorted(reading.used_cells.lines_left_out_for_label), 5 * _MAX_CELLS):
        nearest = int(used_lines[np.abs(used_lines - line).argmin()])
        label = reading.text(CellAddress(line, min(algorithm_columns)))
        for column in reading.result_columns_by_line[nearest] if label else ():
            if sample := sample_by_cell.get(CellAddress(nearest, column)):
                peers = by_problem[sample.problem, sample.dimensions]
                in_column = [address for address in peers if address.column == column]
                by_label[label].append((CellAddress(line, column), in_column))
    for label, cells in by_label.items():
        yield from _build_series(reading, label, cells)


def _cells_by_problem(samples: list[Sample]) -> dict[tuple[str, int | None], list[CellAddress]]:
    """Return the samples' result cells, by problem and number of dimensions."""
    cells: dict[tuple[str, int | None], list[CellAddress]] = defaultdict(list)
    for sample in samples:
        cells[sample.problem, sample.dimensions] += sample.result_cells
    return cells


def _build_series(
    reading: TableReading, name: str, cells: _CellsWithPeers
) -> Iterator[NamedSeries]:
    """Yield one series for these cells, unless none has both a finite value and a finite peer."""
    values, peers, values_whole, peers_whole = [], [], [], []
    for address, all_others in _subsample(cells, _MAX_CELLS):
        others = _subsample(all_others, _MAX_PEERS)
        results = np.array([reading.value(other) for other in others])
        if np.isfinite(value := reading.value(address)) and np.isfinite(results).any():
            values.append(value)
            peers.append(results[np.isfinite(results)])
            values_whole.append(is_written_whole(reading.number_text(address)))
            peers_whole.append(all(is_written_whole(reading.number_text(peer)) for peer in others))
    if values:
        yield NamedSeries(
            name, np.array(values), peers, all(values_whole), 2 * sum(peers_whole) >= len(values)
        )


def _subsample(items: list[T], limit: int) -> list[T]:
    """Return evenly spaced items: all if there are up to `limit`, else at most `limit` + 1."""
    return items[:: len(items) // (limit + 1) + 1]
