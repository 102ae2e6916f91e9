"""Draw a heat map of each algorithm's place (first, second and so on) on each problem.

`report.drawing` calls `select` and then `draw` for each set of problems that `DRAWN_FOR` selects:
all of them, or those of one size (number of dimensions).
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colorizer import Colorizer, ColorizingArtist
from matplotlib.colors import BoundaryNorm, LinearSegmentedColormap
from matplotlib.figure import Figure

from swarmstudy.analysis.findings import Findings, results_for_size
from swarmstudy.report.figures import style
from swarmstudy.report.numbers import format_fixed, format_number
from swarmstudy.report.phrases import annotated_problem_name, measure_name
from swarmstudy.report.subjects import ProblemSet
from swarmstudy.study.model import Study
from swarmstudy.study.runs import Floats

DRAWN_FOR = "problem_sets"

_SHADES = ("#17456b", "#7fb2d6", "#d3e4f0", "#ebeff5")
_MAX_DIGITS = 6  # significant digits of an average
_MAX_CELL_CHARACTERS = 7
_MAX_ROWS, _MAX_COLUMNS = 32, 12  # beyond these, cells have no room for numbers


@dataclass(frozen=True)
class Overview:
    """The data for the heat map."""

    looks: list[style.AlgorithmLook]  # the algorithms' names, colours and markers, best first
    mean_ranks: list[float]
    problems: list[str]  # the names to show
    places: Floats  # [problem, algorithm]; 1 is best, and tied algorithms share the better place
    averages: list[list[str]]  # the text of each cell
    size: int | None  # the problems' number of dimensions, or None for all problems
    statistic: str  # what the cells show, such as "mean final error"
    covered_runs: str  # an average marked "*" covers only runs of this kind, such as "feasible"

    @property
    def has_room_for_numbers(self) -> bool:
        return len(self.problems) <= _MAX_ROWS and len(self.looks) <= _MAX_COLUMNS


def caption(data: Overview) -> str:
    """Return the caption, which explains the numbers in the cells if there are any."""
    sentences = ["Each algorithm's place on each problem.", "Darker is better."]
    if data.has_room_for_numbers:
        sentences += [f"A cell gives the {data.statistic}."]
        if any(text.endswith("*") for row in data.averages for text in row):
            sentences += [
                f"With a *, it covers only the {data.covered_runs} runs, which are not all."
            ]
    return " ".join(sentences)


def select(study: Study, findings: Findings, problem_set: ProblemSet) -> Overview:
    """Return the algorithms in order of mean rank, with their place and average on each problem."""
    study, findings = results_for_size(study, findings, problem_set.size)
    by_label = {look.label: look for look in style.all_looks(study)}
    ranking = findings.tables["ranks"]
    looks = [by_label[label] for label in ranking["algorithm"]]
    ranks = findings.ranks[:, [look.position for look in looks]]
    # An algorithm's place is 1 plus the number of algorithms with a better rank.
    places = 1.0 + (ranks[:, None, :] < ranks[:, :, None]).sum(axis=2)
    summary = findings.rows_by("summary", "algorithm", "problem")
    averages = []
    for row, problem in enumerate(study.problems):
        average = study.comparison.rank_by
        column, digits = (f"error_{average}", 3) if problem.optimum_known else (average, 6)
        records = [summary[look.label, problem.label] for look in looks]
        texts = _format_averages([record[column] for record in records], places[row], digits)
        marks = ["*" if record["feasible_rate"] < 1 else "" for record in records]
        averages.append([text + mark for text, mark in zip(texts, marks, strict=True)])
        # An algorithm with no finite result gets the last place, even if no other has one either.
        found_nothing = [not findings.runs[look.label, problem.label].has_result for look in looks]
        places[row, found_nothing] = len(looks)
    problem_names = [annotated_problem_name(study, problem) for problem in study.problems]
    statistic = f"{study.comparison.rank_by} final {measure_name(study.problems)}"
    covered_runs = "feasible"
    if findings.has_failed_trials:
        has_infeasible = any(runs.infeasible.any() for runs in findings.runs.values())
        covered_runs = "finished, feasible" if has_infeasible else "finished"
    return Overview(
        looks,
        ranking["mean_rank"].tolist(),
        problem_names,
        places,
        averages,
        problem_set.size,
        statistic,
        covered_runs,
    )


def _format_averages(values: list[float], places: Floats, min_digits: int) -> list[str]:
    """Return one problem's averages as text, given the algorithms' `places` on that problem.

    Digits are added, up to `_MAX_DIGITS`, until the best average looks different from the rest or a
    text is longer than `_MAX_CELL_CHARACTERS`.
    """
    for digits in range(min_digits, _MAX_DIGITS + 1):
        texts = np.array([format_number(value, digits) for value in values])
        best_looks_different = set(texts[places == 1]).isdisjoint(texts[places > 1])
        if best_looks_different or max(map(len, texts)) > _MAX_CELL_CHARACTERS:
            break
    return [text.replace("-", "−") for text in texts.tolist()]


def draw(data: Overview) -> Figure:
    """Return the heat map with a colour bar. It has numbers in its cells if there is room."""
    algorithm_count = len(data.looks)
    shades = LinearSegmentedColormap.from_list("places", _SHADES, max(algorithm_count, 2))
    colours = Colorizer(shades, BoundaryNorm(np.arange(algorithm_count + 1) + 0.5, algorithm_count))
    figure, axes = (_draw_with_numbers if data.has_room_for_numbers else _draw_compact)(
        data, colours
    )
    axes.tick_params(length=0, labelsize=7)
    axes.spines[:].set_visible(False)
    if algorithm_count > 1:
        # The bar is about 2 inches long, given here as a fraction of the available width.
        bar_fraction = min(1.6 / figure.get_figwidth() * 1.3, 1)
        bar = figure.colorbar(
            ColorizingArtist(colours),
            ax=axes,
            location="bottom",
            shrink=bar_fraction,
            aspect=24,
            pad=0.02,
        )
        bar.set_label("Place on the problem" + (f", in {data.size}-D" if data.size else ""))
        bar.set_ticks(range(1, algorithm_count + 1, math.ceil(algorithm_count / 12)))  # at most 12
        bar.ax.tick_params(which="both", length=0)
        bar.ax.spines["outline"].set_visible(False)
    return figure


def _draw_with_numbers(data: Overview, colours: Colorizer) -> tuple[Figure, Axes]:
    """Draw a row of averages for each problem, then one of mean ranks. Return figure and axes."""
    algorithm_count, row_labels = len(data.looks), [*data.problems, "Mean rank"]
    narrow = algorithm_count <= 3 or (algorithm_count == 4 and max(map(len, row_labels)) <= 14)
    width = style.COLUMN_WIDTH if narrow else min(style.PAGE_WIDTH, 1.3 + 0.7 * algorithm_count)
    # Sizes are in inches, and a character is about 0.06 wide. Row labels wrap at 22 characters.
    characters_per_column = max(
        1, int((width - 0.2 - 0.058 * min(max(map(len, row_labels)), 22)) / algorithm_count / 0.06)
    )
    names = [look.name for look in data.looks]
    slanted = any(len(word) > characters_per_column for name in names for word in name.split())
    names = [style.wrap(name, 24 if slanted else characters_per_column) for name in names]
    lines = [line for name in names for line in name.split("\n")]
    header_height = (
        0.045 * max(map(len, lines)) if slanted else 0.12 * max(n.count("\n") for n in names)
    )
    figure = style.new_figure(width, 0.9 + header_height + style.rows_height(row_labels, 0.185))
    axes = figure.add_subplot()
    _draw_cells(axes, data.places, colours, gap=1.2)
    text_options: dict[str, Any] = {
        "ha": "center",
        "va": "center_baseline",
        "size": 6.5 if algorithm_count <= 9 else 5.5,
        "in_layout": False,
    }
    for (row, column), place in np.ndenumerate(data.places):
        is_dark_cell = (place - 1) / max(algorithm_count - 1, 1) < 0.22
        axes.text(
            column,
            row,
            data.averages[row][column],
            color="white" if is_dark_cell else style.TEXT_COLOUR,
            **text_options,
        )
    for column, (look, rank) in enumerate(zip(data.looks, data.mean_ranks, strict=True)):
        axes.text(column, len(row_labels) - 1, format_fixed(rank), weight="bold", **text_options)
        # Put the algorithm's marker above its column.
        axes.plot(column, -0.85, **look.point_style(), markersize=5, clip_on=False)
    style.label_rows(axes, row_labels)
    axes.set(xlim=(-0.5, algorithm_count - 0.5), ylim=(len(row_labels) - 0.5, -1.15))
    axes.get_yticklabels()[-1].set_fontweight("bold")
    axes.xaxis.set_ticks_position("top")
    axes.set_xticks(range(algorithm_count), names)
    if slanted:
        for name in axes.get_xticklabels():
            name.set(rotation=40, ha="left", rotation_mode="anchor")
    return figure, axes


def _draw_compact(data: Overview, colours: Colorizer) -> tuple[Figure, Axes]:
    """Draw a column for each problem, so that a hundred fit, and return the figure and axes."""
    names = [
        f"{look.name}  {format_fixed(rank)}"
        for look, rank in zip(data.looks, data.mean_ranks, strict=True)
    ]
    label_step = math.ceil(len(data.problems) / 50)  # label at most 50 problems
    problems = [style.wrap(label, 30) for label in data.problems[::label_step]]
    label_height = 0.055 * min(max(map(len, problems)), 30)  # inches
    figure = style.new_figure(style.PAGE_WIDTH, 0.9 + label_height + style.rows_height(names, 0.19))
    axes = figure.add_subplot()
    _draw_cells(axes, data.places.T, colours, gap=0.4 if len(data.problems) <= 150 else 0)
    style.label_rows(axes, names)
    axes.set_xticks(range(0, len(data.problems), label_step), problems, rotation=90)
    axes.set_title("Algorithms by mean rank", weight="normal", color=style.DARK_GREY, size=7)
    return figure, axes


def _draw_cells(axes: Axes, places: Floats, colours: Colorizer, gap: float) -> None:
    """Draw a coloured cell for each element of `places`, with white lines `gap` points wide."""
    rows, columns = (np.arange(count + 1) - 0.5 for count in places.shape)
    axes.pcolormesh(columns, rows, places, colorizer=colours, ec="white", linewidth=gap)
