"""Put the figures that have the same labels together, as one summary."""

from collections import defaultdict

from swarmstudy.importing.formats.summaries.figures import Figure
from swarmstudy.importing.formats.summaries.labels import NoSummariesError
from swarmstudy.importing.sample import Holds
from swarmstudy.importing.source import Source
from swarmstudy.importing.unclear import Addition, UnclearError
from swarmstudy.text.labels import folded
from swarmstudy.text.wording import few, shown

_Key = tuple[str, str, int | None]  # algorithm, problem and dimensions


def of_the_results(figures: list[Figure], source: Source) -> list[Figure]:
    """Of a table with both errors and values, one kind. A bare "Std" goes with either."""
    kinds = {figure.holds for figure in figures if figure.statistic == "mean"}
    if not kinds:
        raise NoSummariesError("found no means")
    order: list[Holds | None] = ["errors", "values"]
    if source.keys.holds == "values":
        order = ["values", None, "errors"]
    choices: list[Holds | None] = [kind for kind in (*order, None) if kind in kinds]
    with_spread = {figure.holds for figure in figures if figure.statistic == "sd"}
    if not (source.keys.holds or None in with_spread - kinds):  # a test needs the deviations
        choices.sort(key=lambda kind: kind not in with_spread)
    kind = choices[0]
    wanted = {kind} if None in kinds else {kind, None}
    if any(figure.holds not in wanted and figure.statistic != "count" for figure in figures):
        source.remark(
            f"it has figures of several kinds, and those of {kind or 'results'} are taken"
        )
    return [figure for figure in figures if figure.holds in wanted or figure.statistic == "count"]


def grouped(figures: list[Figure], source: Source) -> list[dict[str, Figure]]:
    """Each summary's figures, by statistic."""
    summaries, clash = _by_labels(figures)
    titles = {figure.place.title for figure in figures}
    if len(titles) > 1 and (clash or any(map(source.is_an_algorithm, titles))):
        # The titles of the blocks may name what the rows and columns do not.
        lacking = [r for r in ("algorithm", "problem") if not any(getattr(f, r) for f in figures)]
        if any(map(source.is_a_problem, titles)) and "algorithm" in lacking:
            lacking.remove("algorithm")
        if lacking:
            summaries, clash = _by_labels([figure.with_title_as(lacking[0]) for figure in figures])
    if clash:
        raise _twice(*clash, figures, source)
    if meanless := [each for each in summaries if "mean" not in each and {*each} != {"count"}]:
        lines = sorted({figure.place.line for each in meanless for figure in each.values()})
        source.doubt(f"figures without a mean are left out (line {few(map(str, lines))})")
    return [each for each in summaries if "mean" in each]


def _twice(first: Figure, second: Figure, figures: list[Figure], source: Source) -> Exception:
    here, there = first.place, second.place
    if here.line == there.line and first.algorithm:
        both = f"{shown(here.heading)} and {shown(there.heading)}"
        return source.error(f"the columns {both} name the same figure; rename one", here.line)
    reason = f"found a second {second.statistic} for what line {here.line} has already"
    examples = {
        figure.statistic: figure for figure in figures if figure.statistic in ("mean", "sd")
    }
    differing = [name for name, cell in here.beside.items() if cell != there.beside.get(name)]
    differing = [name for name in differing if not source.is_another_measure(str(name))]
    # Runs look like this if each has the mean of its last population beside its best result.
    bests = [f for f in figures if f.statistic == "best" and _labels(f) == _labels(first)]
    may_be_runs = len(bests) > 2 and not differing and all(f.statistic != "count" for f in figures)
    if (may_be_runs or "sd" not in examples) and not source.keys.columns:
        return NoSummariesError(reason)
    stated = dict(here.keys)
    for name, figure in examples.items():
        pattern = figure.place.heading
        if figure.algorithm:
            pattern = pattern.replace(figure.algorithm, "{algorithm}")
        if pattern and pattern not in stated.values():
            stated[name] = pattern
    lacking = [role for role in ("problem", "algorithm") if not getattr(first, role)]
    additions: list[Addition] = [
        {"columns": {role: name} | stated} for name in differing[:1] for role in lacking
    ]
    additions += [{"only": {n: here.beside[n]}} for n in differing[:1] if isinstance(n, str)]
    return UnclearError(source.error(reason, there.line), *additions, {"columns": stated})


def _labels(figure: Figure) -> _Key:
    return folded(figure.algorithm), folded(figure.problem), figure.dimensions


def _by_labels(
    figures: list[Figure],
) -> tuple[list[dict[str, Figure]], tuple[Figure, Figure] | None]:
    """Also the first two figures that have the same labels, if any do."""
    summaries: dict[_Key, dict[str, Figure]] = defaultdict(dict)
    for figure in figures:
        summary = summaries[_labels(figure)]
        first = summary.setdefault(figure.statistic, figure)
        if first is not figure and (figure.statistic, figure.text) != ("count", first.text):
            return [], (first, figure)
    return list(summaries.values()), None
