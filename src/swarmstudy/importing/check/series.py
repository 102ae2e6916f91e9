"""The numbers under one name in a table, compared with the results that stand beside them."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from swarmstudy.importing import headings, patterns
from swarmstudy.importing.check.reading import Reading
from swarmstudy.importing.formats.summaries.labels import label_in
from swarmstudy.importing.ledger import CellAddress
from swarmstudy.importing.sample import Sample
from swarmstudy.study.runs import Floats
from swarmstudy.tabular.numbers import is_written_whole

_ROUNDING = 0.02  # the relative difference that a printed statistic may have from ours
MOST_ROWS = 0.8  # the share of rows in which a rule must hold, since tables have slips
_MOST_CELLS, _MOST_PEERS = 100, 20  # that are compared, spread evenly over a larger table
_NEAR = 10  # the factor within which two results are of one size
_LEAST_CORRELATION = 0.5
_OPTIMUM = re.compile(r"opt|bks|ideal|known|exact|global|target|bias|bound|^f?\W?(min|best|\*)$")
_TEST = re.compile(r"^p\b|p\W?val|wilcoxon|friedman|t\W?test|rank\W?sum")

T = TypeVar("T")
_CellsWithPeers = list[tuple[CellAddress, list[CellAddress]]]


@dataclass(frozen=True)
class Series:
    name: str
    values: Floats
    peers: list[Floats]  # for each value, the contestants' results on the same problem
    is_whole: bool  # as written
    peers_are_whole: bool

    @property
    def is_zero(self) -> bool:
        return not self.values.any()

    @property
    def is_constant_or_whole(self) -> bool:
        """Return whether the series differs from the results in one of these two ways."""
        peers_vary = len({tuple(each) for each in self.peers}) > 1
        is_constant = peers_vary and np.ptp(self.values) == 0
        if self.peers_are_whole:
            return is_constant and not (self.is_zero or self.varies_like_results)
        return is_constant or self.is_whole

    @property
    def is_a_size(self) -> bool:
        """Return whether it is whole and far below whole results, like a number of cities."""
        lowest = np.array([peers.min() for peers in self.peers])
        is_far_below = ((self.values > 0) & (2 * self.values < lowest)).all()
        return self.is_whole and self.peers_are_whole and bool(is_far_below)

    @property
    def varies_like_results(self) -> bool:
        """Return whether it is mostly near some result, or rises and falls with them."""
        near = [
            ((np.abs(peers) <= _NEAR * size) & (size <= _NEAR * np.abs(peers))).any()
            for size, peers in zip(np.abs(self.values), self.peers, strict=True)
        ]
        if np.mean(near) > 0.5:
            return True
        typical = np.array([np.median(peers) for peers in self.peers])
        if typical.size < 3 or np.ptp(self.values) == 0 or np.ptp(typical) == 0:
            return False
        own, others = (np.unique(each, return_inverse=True)[1] for each in (self.values, typical))
        return bool(np.corrcoef(own, others)[0, 1] > _LEAST_CORRELATION)

    @property
    def agrees_with_name(self) -> bool:
        """Return whether it is named as a test, a rank, an optimum or a statistic, and is one."""
        name, values = self.name.lower(), self.values
        if _TEST.search(name) and ((values >= 0) & (values <= 1)).all():
            return True
        if "rank" in name and ((values >= 1) & (values <= max(map(len, self.peers)) + 1)).all():
            return True
        lowest, highest = np.array([(peers.min(), peers.max()) for peers in self.peers]).T
        slack = _ROUNDING * np.abs(values)
        as_bound = max(np.mean(values <= lowest + slack), np.mean(values >= highest - slack))
        if _OPTIMUM.search(name) and (self.is_zero or as_bound >= MOST_ROWS):
            return True
        if headings.names_another_measure(self.name) or not headings.names_a_total(self.name):
            return False
        statistics = np.array([_statistics(peers) for peers in self.peers])
        matches = np.isclose(values[:, None], statistics, rtol=_ROUNDING, atol=0).mean(axis=0)
        return bool(matches.max() >= MOST_ROWS)


def _statistics(results: Floats) -> list[float]:
    with np.errstate(all="ignore"):
        variances = [results.var(), results.var() * results.size / max(results.size - 1, 1)]
        usual = results.mean(), np.median(results), results.min(), results.max(), results.sum()
        return [*usual, *variances, *np.sqrt(variances)]


def series_of_contestant(reading: Reading, samples: list[Sample]) -> Iterator[Series]:
    """Yield the series of the one contestant that has these samples."""
    name = samples[0].algorithm
    others = _cells_by_problem([each for each in reading.samples if each.algorithm != name])
    cells = [
        (address, others[sample.problem, sample.dimensions])
        for sample in samples
        for address in sample.result_cells
    ]
    return _series(reading, name, cells)


def series_of_unused_columns(reading: Reading) -> Iterator[Series]:
    """Yield those of the unused columns that are headed like the contestants' columns."""
    if not reading.algorithm_columns:
        return
    stated = reading.source.keys.columns or {}
    statistics = {label_in(column.heading).statistic for column in reading.algorithm_columns}
    contestants = {headings.bare(sample.algorithm) for sample in reading.samples}
    by_line: dict[int, list[CellAddress]] = defaultdict(list)
    for address in (address for sample in reading.samples for address in sample.result_cells):
        by_line[address.line].append(address)
    for column in reading.unused_columns:
        label = label_in(column.heading)
        if stated:
            pattern = str(stated.get("result", stated.get("mean")))
            name = (patterns.match(pattern, column.heading, {}) or {}).get("algorithm", "")
        elif None in statistics:
            name = column.heading
        else:
            name = label.name if label.statistic == "mean" else ""
        if name and not _is_about_one_of(name, contestants):
            cells = [(at, by_line[at.line]) for at in column.addresses if at.line in by_line]
            yield from _series(reading, name, cells)


def _is_about_one_of(name: str, algorithms: set[str]) -> bool:
    """Return whether the name is like "GWO time", with an algorithm's name at either end."""
    words = re.split(r"[\s_(]+", name)
    ends = [part for cut in range(1, len(words)) for part in (words[:cut], words[cut:])]
    return any(headings.bare("".join(part)) in algorithms for part in ends)


def series_of_rows_left_out(reading: Reading) -> Iterator[Series]:
    """Yield those of the rows that were left out for a label in the column of algorithms."""
    columns = {column.number for column in reading.columns if column.role == "algorithm"}
    if len(columns) != 1 or not reading.ledger.left_out_for_label:
        return
    owners = {address: sample for sample in reading.samples for address in sample.result_cells}
    used_lines = np.array(sorted({address.line for address in owners}))
    by_problem = _cells_by_problem(reading.samples)
    by_label: dict[str, _CellsWithPeers] = defaultdict(list)
    for line in _spread(sorted(reading.ledger.left_out_for_label), 5 * _MOST_CELLS):
        nearest = int(used_lines[np.abs(used_lines - line).argmin()])
        label = reading.text(CellAddress(line, min(columns)))
        for column in reading.results[nearest] if label else ():
            if sample := owners.get(CellAddress(nearest, column)):
                peers = by_problem[sample.problem, sample.dimensions]
                in_column = [address for address in peers if address.column == column]
                by_label[label].append((CellAddress(line, column), in_column))
    for label, cells in by_label.items():
        yield from _series(reading, label, cells)


def _cells_by_problem(samples: list[Sample]) -> dict[tuple[str, int | None], list[CellAddress]]:
    cells: dict[tuple[str, int | None], list[CellAddress]] = defaultdict(list)
    for sample in samples:
        cells[sample.problem, sample.dimensions] += sample.result_cells
    return cells


def _series(reading: Reading, name: str, cells: _CellsWithPeers) -> Iterator[Series]:
    """Yield the series of these cells, unless none of them has a finite number."""
    values, peers, own_whole, peers_whole = [], [], [], []
    for address, all_others in _spread(cells, _MOST_CELLS):
        others = _spread(all_others, _MOST_PEERS)
        results = np.array([reading.value(other) for other in others])
        if np.isfinite(value := reading.value(address)) and np.isfinite(results).any():
            values.append(value)
            peers.append(results[np.isfinite(results)])
            own_whole.append(is_written_whole(reading.number_text(address)))
            peers_whole.append(all(is_written_whole(reading.number_text(at)) for at in others))
    if values:
        yield Series(
            name, np.array(values), peers, all(own_whole), 2 * sum(peers_whole) >= len(values)
        )


def _spread(items: list[T], most: int) -> list[T]:
    return items[:: len(items) // (most + 1) + 1]
