"""Check that the contestants are those columns or rows whose numbers behave like results.

A name is weak evidence: RUN and FES are optimisers, and M is the number of objectives. So a name
must agree with the numbers under it. Where the two disagree, the entry's `only` has to decide.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from swarmstudy.importing import headings, patterns
from swarmstudy.importing.check.pooling import is_designed
from swarmstudy.importing.check.reading import Column, Reading
from swarmstudy.importing.formats.summaries.labels import label_in
from swarmstudy.importing.ledger import CellAddress
from swarmstudy.importing.problem_names import OPTIMISERS_NAMED_LIKE_MEASURES
from swarmstudy.importing.sample import Sample
from swarmstudy.importing.source import Source
from swarmstudy.importing.table import UnclearError
from swarmstudy.study.runs import Floats
from swarmstudy.tabular.numbers import is_written_whole
from swarmstudy.text.wording import few, shown

_MOST_CELLS_JUDGED = 500
_NEAR = 10  # the factor within which two results are of one size
_LEAST_CORRELATION = 0.5
_ROUNDING = 0.02  # the relative difference that a printed statistic may have from ours
_OPTIMUM = re.compile(r"opt|bks|ideal|known|exact|global|target|bias|bound|^f?\W?(min|best|\*)$")
_TEST = re.compile(r"^p\b|p\W?val|wilcoxon|friedman|t\W?test|rank\W?sum")


class DroppedContestantError(UnclearError):
    """A known optimiser was left out for its name. The table can be read again with it."""

    name: str


@dataclass(frozen=True)
class Series:
    """The numbers under one name, each with the contestants' results on the same problem."""

    name: str
    texts: list[str]
    values: Floats
    peers: list[Floats]
    peers_are_real: bool  # and not whole numbers

    @property
    def is_zero(self) -> bool:
        return not self.values.any()

    @property
    def is_constant_or_whole(self) -> bool:
        """Return whether the series differs from the results in one of these two ways."""
        peers_vary = len({tuple(each) for each in self.peers}) > 1
        is_constant = peers_vary and np.ptp(self.values) == 0
        if self.peers_are_real:
            return is_constant or all(map(is_written_whole, self.texts))
        return is_constant and not (self.is_zero or self.varies_like_results)

    @property
    def varies_like_results(self) -> bool:
        """Return whether it is mostly near some result, or rises and falls with them."""
        sizes = np.abs(self.values)
        near = [
            ((np.abs(peers) <= _NEAR * size) & (size <= _NEAR * np.abs(peers))).any()
            for size, peers in zip(sizes, self.peers, strict=True)
        ]
        typical = np.array([np.median(peers) for peers in self.peers])
        if np.mean(near) > 0.5:
            return True
        if sizes.size < 3 or np.ptp(self.values) == 0 or np.ptp(typical) == 0:
            return False
        ranks = [np.unique(each, return_inverse=True)[1] for each in (self.values, typical)]
        return bool(np.corrcoef(ranks[0], ranks[1])[0, 1] > _LEAST_CORRELATION)


def non_contestants(reading: Reading) -> list[str]:
    """Return the names that were read as contestants, but are settings or other measures.

    Refuse the reading if it is in doubt whether something is a contestant.
    """
    source = reading.source
    _check_problems_are_no_settings(reading)
    _check_heading_is_no_name(reading)
    taken = list(dict.fromkeys(sample.algorithm for sample in reading.samples))
    measures = [name for name in taken if _is_measure_of_another(name, taken, source)]
    settings, doubtful = _unlike_results(reading, measures)
    dropped = [
        series.name
        for series in (*_unused_columns(reading), *_rows_left_out(reading))
        if series.name not in taken and _may_be_results(series)
    ]
    if source.chosen_algorithms:  # the entry has decided
        doubtful, dropped = [], list(filter(source.is_chosen, dropped))
    in_doubt = list(dict.fromkeys(doubtful + dropped))
    certain = [name for name in taken if name not in (*measures, *settings, *in_doubt)]
    choices = _selections(certain, in_doubt)
    if dropped:
        name = next(
            (each for each in dropped if each in OPTIMISERS_NAMED_LIKE_MEASURES), dropped[0]
        )
        raise _may_be_an_algorithm(name, source, *choices)
    if doubtful:
        message = (
            f"{shown(doubtful[0])} is constant or has only whole numbers, unlike the other "
            "results, so it may be a setting or the optimum, and no algorithm"
        )
        raise UnclearError(source.error(message), *({"only": {"algorithm": c}} for c in choices))
    for name in settings if not source.chosen_algorithms else ():
        source.doubt(
            f"{shown(name)} is constant or has only whole numbers, and is left out as a setting; "
            "if it is an algorithm, list all of those in `only: {algorithm: [...]}`"
        )
    if measures:
        source.remark(f"these are left out, as other measures: {few(map(shown, measures))}")
    return measures + settings


def _is_measure_of_another(name: str, contestants: list[str], source: Source) -> bool:
    """Return whether the name is like rank_pso, beside a contestant pso."""
    measure, _, other = name.partition("_")
    is_a_measure = headings.names_another_measure(f"{other} {measure}")
    return other in contestants and is_a_measure and not source.is_chosen(name)


def _selections(certain: list[str], in_doubt: list[str]) -> list[list[str]]:
    """Return the lists of algorithms to offer: first the likeliest, then with none or all."""
    likely = [n for n in in_doubt if n.isupper() or not headings.names_a_total(n)]
    return [certain + more for more in (likely, [], in_doubt) if certain + more]


def _may_be_an_algorithm(name: str, source: Source, *choices: list[str]) -> UnclearError:
    reason = source.error(f"{shown(name)} may be an algorithm, whose results would be left out")
    additions = ({"only": {"algorithm": names}} for names in choices)
    if name not in OPTIMISERS_NAMED_LIKE_MEASURES:
        return UnclearError(reason, *additions)
    error = DroppedContestantError(reason, *additions)
    error.name = name
    return error


def _check_heading_is_no_name(reading: Reading) -> None:
    """Refuse to take one column for the only results, if those beside it may be algorithms' too.

    They may if one has a familiar name, or if the column's own heading is a weak reason: an
    acronym such as COST among ordinary words, or a statistic such as Best.
    """
    source = reading.source
    if source.keys.columns or any(_names_algorithms(reading)):
        return
    names = []
    for column in reading.unused_columns:
        numbers = list(
            filter(None, map(reading.number_text, column.addresses[:_MOST_CELLS_JUDGED]))
        )
        if numbers and source.is_an_algorithm(column.heading) and not reading.samples[0].summary:
            raise _may_be_an_algorithm(column.heading, source)
        name = label_in(column.heading).name
        is_explained = headings.hints_at_results(name) or headings.names_another_measure(name)
        is_a_name = re.match(r"[^a-z]", name) and not re.fullmatch(r"[A-Z]_?[0-9]*", name)
        if is_a_name and not is_explained and not all(map(is_written_whole, numbers)):
            names += [name] if len(set(numbers)) > 1 else []
    if not names or any(column.role == "algorithm" for column in reading.columns):
        return
    heading = next((each.heading for each in reading.columns if each.role == "result"), "")
    are_capitals = all(column.heading == column.heading.upper() for column in reading.columns)
    acronym = re.match(r"[A-Z]+\b|[A-Z]+(?=_)", heading)
    if acronym and not are_capitals:
        name = acronym[0] if acronym[0] in OPTIMISERS_NAMED_LIKE_MEASURES else names[0]
        raise _may_be_an_algorithm(name, source, [*dict.fromkeys([acronym[0], *names])])
    if headings.names_a_summary(heading) and not reading.samples[0].summary and len(names) > 1:
        raise _may_be_an_algorithm(names[0], source)


def _may_be_results(series: Series) -> bool:
    """Return False if the numbers are what the name says, or are unlike the results."""
    is_acronym = series.name.isalpha() and series.name.isupper()  # as most optimisers' names are
    if series.is_zero:  # as the results of one that solves every problem
        return is_acronym and not _OPTIMUM.search(series.name.lower())
    if series.is_constant_or_whole or _agrees_with_name(series):
        return False
    return is_acronym or series.varies_like_results


def _agrees_with_name(series: Series) -> bool:
    """Return whether the name is that of a test, a rank, an optimum or a statistic, and fits."""
    name, values = series.name.lower(), series.values
    if _TEST.search(name) and ((values >= 0) & (values <= 1)).all():
        return True
    if "rank" in name and ((values >= 1) & (values <= max(map(len, series.peers)) + 1)).all():
        return True
    pairs = list(zip(values, series.peers, strict=True))
    if _OPTIMUM.search(name):
        slack = [_ROUNDING * abs(value) for value in values]
        below = [v <= p.min() + s for (v, p), s in zip(pairs, slack, strict=True)]
        above = [v >= p.max() - s for (v, p), s in zip(pairs, slack, strict=True)]
        if max(np.mean(below), np.mean(above)) >= 0.8:
            return True
    if not headings.names_a_total(series.name):
        return False
    matches = [np.isclose(value, _statistics(peers), _ROUNDING, 0) for value, peers in pairs]
    return bool(np.mean(matches, axis=0).max() >= 0.8)


def _statistics(results: Floats) -> list[float]:
    with np.errstate(all="ignore"):
        variances = [results.var(), results.var() * results.size / max(results.size - 1, 1)]
        usual = results.mean(), np.median(results), results.min(), results.max(), results.sum()
        return [*usual, *variances, *np.sqrt(variances)]


def _names_algorithms(reading: Reading) -> Iterator[Column]:
    """Yield the columns of results whose heading names their algorithm."""
    names = {sample.algorithm for sample in reading.samples} - {"", reading.source.algorithm}
    if not any(column.role == "algorithm" for column in reading.columns):
        for column in reading.columns:
            if column.role == "result" and any(name in column.heading for name in names):
                yield column


def _unused_columns(reading: Reading) -> Iterator[Series]:
    """Yield the unused columns that are headed in the same way as the contestants' columns."""
    if not (peers := list(_names_algorithms(reading))):
        return
    stated = reading.source.keys.columns or {}
    pattern = stated.get("result", stated.get("mean"))
    statistics = {label_in(column.heading).statistic for column in peers}
    taken = {headings.bare(sample.algorithm) for sample in reading.samples}
    by_line: dict[int, list[CellAddress]] = defaultdict(list)
    for sample in reading.samples:
        for address in _main_cells(sample):
            by_line[address.line].append(address)
    for column in reading.unused_columns:
        label = label_in(column.heading)
        name = label.name if label.statistic in statistics and label.name else column.heading
        if stated:
            parts = patterns.match(str(pattern), column.heading, {})
            name = (parts or {}).get("algorithm", "")
        elif None not in statistics and not (label.statistic == "mean" and label.name):
            continue
        if name and not _is_about_one_of(name, taken):
            cells = [(at, by_line[at.line]) for at in column.addresses if at.line in by_line]
            yield from _series(reading, name, cells)


def _is_about_one_of(name: str, algorithms: set[str]) -> bool:
    """Return whether the name is like "GWO time", with an algorithm's name at either end."""
    words = re.split(r"[\s_(]+", name)
    ends = [part for cut in range(1, len(words)) for part in (words[:cut], words[cut:])]
    return any(headings.bare("".join(part)) in algorithms for part in ends)


def _rows_left_out(reading: Reading) -> Iterator[Series]:
    """Yield the rows that were left out for a label that stands where the algorithms' names do."""
    columns = {column.number for column in reading.columns if column.role == "algorithm"}
    if len(columns) != 1 or not reading.ledger.left_out_for_label:
        return
    owners = {address: sample for sample in reading.samples for address in _main_cells(sample)}
    used_lines = np.array(sorted({address.line for address in owners}))
    by_label: dict[str, list[tuple[CellAddress, list[CellAddress]]]] = defaultdict(list)
    peers = _cells_by_problem(reading.samples)
    for line in sorted(reading.ledger.left_out_for_label)[:_MOST_CELLS_JUDGED]:
        nearest = int(used_lines[np.abs(used_lines - line).argmin()])
        label = reading.text(CellAddress(line, min(columns)))
        for column in reading.results[nearest] if label else ():
            if sample := owners.get(CellAddress(nearest, column)):
                same = peers[sample.problem, sample.dimensions]
                in_column = [address for address in same if address.column == column]
                by_label[label].append((CellAddress(line, column), in_column))
    for label, cells in by_label.items():
        yield from _series(reading, label, cells)


def _unlike_results(reading: Reading, ignored: list[str]) -> tuple[list[str], list[str]]:
    """Return the contestants that are constant or whole: the settings, and those in doubt."""
    source, by_name = reading.source, defaultdict(list)
    for sample in (sample for sample in reading.samples if sample.algorithm not in ignored):
        by_name[sample.algorithm].append(sample)
    in_columns = any(_names_algorithms(reading))
    problems = {sample.problem for sample in reading.samples}
    is_turned = any(each.role == "result" and each.heading in problems for each in reading.columns)
    if len(by_name) < 2 or not (in_columns or (is_turned and reading.samples[0].summary)):
        return [], []
    is_headed = any(headings.role_of(each.heading) == "algorithm" for each in reading.columns)
    suspects = {
        name: series
        for name, samples in by_name.items()
        for series in _contestant_series(reading, name, samples)
        if series.is_constant_or_whole or _is_a_factor(samples)
        if not (source.is_chosen(name) or _has_deviations(samples))
    }
    before_results = list(takewhile(suspects.__contains__, by_name))
    settings, doubtful = [], []
    for name, series in suspects.items():
        is_named = source.is_an_algorithm(name) or (is_headed and not in_columns)
        is_constant = np.ptp(series.values) == 0 and len(by_name[name]) > 1
        is_like = series.is_zero or (series.varies_like_results and not is_constant)
        # A setting stands before the results, and is the same for all runs on a problem.
        is_fixed = all(np.ptp(sample.results) == 0 for sample in by_name[name])
        is_placed = name in before_results and len(by_name) - len(suspects) > 1
        if is_fixed and is_placed and not (is_like or source.is_an_algorithm(name)):
            settings.append(name)
        elif not (is_named and is_like):
            doubtful.append(name)
    return settings, doubtful


def _check_problems_are_no_settings(reading: Reading) -> None:
    """Refuse a column that was taken for an unfamiliar problem, but looks like a setting."""
    source = reading.source
    if "problem" in map(str.lower, source.keys.only or {}):
        return
    names = {column.heading for column in reading.columns if column.role == "result"}
    by_name: dict[str, list[Sample]] = defaultdict(list)
    for sample in reading.samples:
        if sample.problem in names and not sample.problem.isdecimal():
            by_name[sample.problem].append(sample)
    are_whole = {
        name: all(is_written_whole(reading.number_text(at)) for s in samples for at in s.cells)
        for name, samples in by_name.items()
    }
    is_confirmed = source.keys.columns or any(map(source.is_a_problem, by_name))
    suspects = []
    for name, samples in by_name.items():
        results = np.concatenate([sample.results for sample in samples])
        is_constant = results.size > 2 and results[0] != 0 and np.ptp(results) == 0
        is_odd = are_whole[name] and not all(are_whole.values()) and not is_confirmed
        if (is_constant or is_odd or _is_a_factor(samples)) and not source.is_a_problem(name):
            suspects.append(name)
    if suspects and len(by_name) > 1:
        others = [name for name in by_name if name not in suspects]
        # If a column is a setting, unfamiliar headings beside it are hardly problems.
        are_problems = len(others) > 1 and not any(map(_is_a_factor, by_name.values()))
        choices = [others, list(by_name)] if are_problems else []
        message = f"column {shown(suspects[0])} looks like a setting, and not like results"
        raise UnclearError(source.error(message), *({"only": {"problem": c}} for c in choices))


def _is_a_factor(samples: list[Sample]) -> bool:
    """Return whether each sample's runs take the same few values equally often."""
    levels = [sample.results.tolist() for sample in samples]
    are_alike = len({frozenset(each) for each in levels}) == 1
    return are_alike and len(levels[0]) >= 3 * len(set(levels[0])) and is_designed(levels)


def _has_deviations(samples: list[Sample]) -> bool:
    """Return whether there are any. A setting repeated in the row of deviations has none."""
    figures = [sample.summary.figures for sample in samples if sample.summary]
    return any("sd" in each and (each["sd"] != each["mean"] or not each["sd"]) for each in figures)


def _contestant_series(reading: Reading, name: str, own: list[Sample]) -> Iterator[Series]:
    others = _cells_by_problem([each for each in reading.samples if each.algorithm != name])
    cells = [
        (address, others[sample.problem, sample.dimensions][:_MOST_CELLS_JUDGED])
        for sample in own
        for address in _main_cells(sample)[:_MOST_CELLS_JUDGED]
    ]
    return _series(reading, name, cells)


def _cells_by_problem(samples: list[Sample]) -> dict[tuple[str, int | None], list[CellAddress]]:
    cells: dict[tuple[str, int | None], list[CellAddress]] = defaultdict(list)
    for sample in samples:
        cells[sample.problem, sample.dimensions] += _main_cells(sample)
    return cells


def _main_cells(sample: Sample) -> tuple[CellAddress, ...]:
    """Return the cells of the runs, or that of a summary's mean."""
    return sample.cells[:1] if sample.summary else sample.cells


def _series(
    reading: Reading, name: str, cells: list[tuple[CellAddress, list[CellAddress]]]
) -> Iterator[Series]:
    """Yield the series of these cells, each with its peers, if it has any numbers."""
    texts, values, peers, are_real = [], [], [], []
    for address, others in cells[:: len(cells) // _MOST_CELLS_JUDGED + 1]:
        others = others[:: len(others) // 20 + 1]
        results = np.array([reading.value(other) for other in others])
        if np.isfinite(value := reading.value(address)) and np.isfinite(results).any():
            texts.append(reading.number_text(address))
            values.append(value)
            peers.append(results[np.isfinite(results)])
            are_real.append(not all(is_written_whole(reading.number_text(at)) for at in others))
    if values:
        yield Series(name, texts, np.array(values), peers, bool(np.mean(are_real) > 0.5))
