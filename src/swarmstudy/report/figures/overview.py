import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colorizer import Colorizer, ColorizingArtist
from matplotlib.colors import BoundaryNorm, LinearSegmentedColormap
from matplotlib.figure import Figure

from swarmstudy.analysis.findings import Findings, in_size
from swarmstudy.report.figures import style
from swarmstudy.report.numbers import fixed, number
from swarmstudy.report.phrases import measure, name_with_direction
from swarmstudy.report.subjects import Part
from swarmstudy.study.model import Study
from swarmstudy.study.runs import Floats

DRAWN_FOR = "parts"

_SHADES = ("#17456b", "#7fb2d6", "#d3e4f0", "#ebeff5")
_MOST_DIGITS = 6
_MOST_ROWS, _MOST_COLUMNS = 32, 12  # beyond these, cells have no room for numbers


@dataclass(frozen=True)
class Overview:
    looks: list[style.Look]  # the best first
    mean_ranks: list[float]
    problems: list[str]
    places: Floats  # [problem, algorithm]; equals share the better place
    averages: list[list[str]]
    size: int | None
    shown: str  # what the cells' numbers are
    covered: str  # the runs that they cover

    @property
    def is_roomy(self) -> bool:
        return len(self.problems) <= _MOST_ROWS and len(self.looks) <= _MOST_COLUMNS


def caption(data: Overview) -> str:
    sentences = ["Each algorithm's place on each problem.", "Darker is better."]
    if data.is_roomy:
        sentences += [f"A cell gives the {data.shown}."]
        if any(text.endswith("*") for row in data.averages for text in row):
            sentences += [f"With a *, it covers only the {data.covered} runs, which are not all."]
    return " ".join(sentences)


def select(study: Study, findings: Findings, part: Part) -> Overview:
    study, findings = in_size(study, findings, part.size)
    by_label = {look.label: look for look in style.looks_of(study)}
    ranking = findings.tables["ranks"]
    looks = [by_label[label] for label in ranking["algorithm"]]
    ranks = findings.ranks[:, [look.position for look in looks]]
    places = 1.0 + (ranks[:, None, :] < ranks[:, :, None]).sum(axis=2)
    summary = findings.indexed("summary", "algorithm", "problem")
    averages = []
    for row, problem in enumerate(study.problems):
        average = study.comparison.rank_by
        name, digits = (f"error_{average}", 3) if problem.optimum_known else (average, 6)
        cells = [summary[look.label, problem.label] for look in looks]
        texts = _written([cell[name] for cell in cells], places[row], digits)
        marks = ["*" if cell["feasible_rate"] < 1 else "" for cell in cells]
        averages.append([text + mark for text, mark in zip(texts, marks, strict=True)])
        # An algorithm that found nothing shares the last place, even if all did.
        found_nothing = [not findings.runs[look.label, problem.label].has_result for look in looks]
        places[row, found_nothing] = len(looks)
    labels = [name_with_direction(study, problem) for problem in study.problems]
    shown = f"{study.comparison.rank_by} final {measure(study.problems)}"
    covered = "feasible"
    if findings.has_failed_trials:
        has_infeasible = any(runs.infeasible.any() for runs in findings.runs.values())
        covered = "finished, feasible" if has_infeasible else "finished"
    return Overview(
        looks, ranking["mean_rank"].tolist(), labels, places, averages, part.size, shown, covered
    )


def _written(values: list[float], places: Floats, fewest: int) -> list[str]:
    """With more digits, as far as a cell has room, if the best would read like another."""
    for digits in range(fewest, _MOST_DIGITS + 1):
        texts = np.array([number(value, digits) for value in values])
        if set(texts[places == 1]).isdisjoint(texts[places > 1]) or max(map(len, texts)) > 7:
            break
    return [text.replace("-", "−") for text in texts.tolist()]


def draw(data: Overview) -> Figure:
    size = len(data.looks)
    shades = LinearSegmentedColormap.from_list("places", _SHADES, max(size, 2))
    colours = Colorizer(shades, BoundaryNorm(np.arange(size + 1) + 0.5, size))
    figure, axes = (_with_numbers if data.is_roomy else _compact)(data, colours)
    axes.tick_params(length=0, labelsize=7)
    axes.spines[:].set_visible(False)
    if size > 1:
        length = min(1.6 / figure.get_figwidth() * 1.3, 1)
        bar = figure.colorbar(
            ColorizingArtist(colours),
            ax=axes,
            location="bottom",
            shrink=length,
            aspect=24,
            pad=0.02,
        )
        bar.set_label("Place on the problem" + (f", in {data.size}-D" if data.size else ""))
        bar.set_ticks(range(1, size + 1, math.ceil(size / 12)))
        bar.ax.tick_params(which="both", length=0)
        bar.ax.spines["outline"].set_visible(False)
    return figure


def _with_numbers(data: Overview, colours: Colorizer) -> tuple[Figure, Axes]:
    size, rows = len(data.looks), [*data.problems, "Mean rank"]
    narrow = size <= 3 or (size == 4 and max(map(len, rows)) <= 14)
    width = style.COLUMN if narrow else min(style.PAGE, 1.3 + 0.7 * size)
    room = max(1, int((width - 0.2 - 0.058 * min(max(map(len, rows)), 22)) / size / 0.06))
    names = [look.name for look in data.looks]
    slanted = any(len(word) > room for name in names for word in name.split())
    names = [style.wrapped(name, 24 if slanted else room) for name in names]
    lines = [line for name in names for line in name.split("\n")]
    head = 0.045 * max(map(len, lines)) if slanted else 0.12 * max(n.count("\n") for n in names)
    figure = style.new_figure(width, 0.9 + head + style.rows_height(rows, 0.185))
    axes = figure.add_subplot()
    _cells(axes, data.places, colours, 1.2)
    text: dict[str, Any] = {
        "ha": "center",
        "va": "center_baseline",
        "size": 6.5 if size <= 9 else 5.5,
        "in_layout": False,
    }
    for (row, column), place in np.ndenumerate(data.places):
        dark = (place - 1) / max(size - 1, 1) < 0.22
        axes.text(
            column, row, data.averages[row][column], color="white" if dark else style.INK, **text
        )
    for column, (look, rank) in enumerate(zip(data.looks, data.mean_ranks, strict=True)):
        axes.text(column, len(rows) - 1, fixed(rank), weight="bold", **text)
        axes.plot(column, -0.85, **look.point(), markersize=5, clip_on=False)
    style.name_rows(axes, rows)
    axes.set(xlim=(-0.5, size - 0.5), ylim=(len(rows) - 0.5, -1.15))
    axes.get_yticklabels()[-1].set_fontweight("bold")
    axes.xaxis.set_ticks_position("top")
    axes.set_xticks(range(size), names)
    if slanted:
        for name in axes.get_xticklabels():
            name.set(rotation=40, ha="left", rotation_mode="anchor")
    return figure, axes


def _compact(data: Overview, colours: Colorizer) -> tuple[Figure, Axes]:
    """Problems run from left to right, so that a hundred fit on a page."""
    names = [
        f"{look.name}  {fixed(rank)}"
        for look, rank in zip(data.looks, data.mean_ranks, strict=True)
    ]
    every = math.ceil(len(data.problems) / 50)
    problems = [style.wrapped(label, 30) for label in data.problems[::every]]
    foot = 0.055 * min(max(map(len, problems)), 30)
    figure = style.new_figure(style.PAGE, 0.9 + foot + style.rows_height(names, 0.19))
    axes = figure.add_subplot()
    _cells(axes, data.places.T, colours, 0.4 if len(data.problems) <= 150 else 0)
    style.name_rows(axes, names)
    axes.set_xticks(range(0, len(data.problems), every), problems, rotation=90)
    axes.set_title("Algorithms by mean rank", weight="normal", color=style.QUIET, size=7)
    return figure, axes


def _cells(axes: Axes, places: Floats, colours: Colorizer, gap: float) -> None:
    rows, columns = (np.arange(count + 1) - 0.5 for count in places.shape)
    axes.pcolormesh(columns, rows, places, colorizer=colours, ec="white", linewidth=gap)
