"""Render check.html, the page of `swarmstudy check`.

A probe tests an algorithm for one trait, such as ignoring its seed. The page describes each trait
that was found, and plots the evidence beside that for a baseline algorithm with none of the traits.
"""

import io

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from swarmstudy.probes.examination import FindingsByProbe
from swarmstudy.probes.probe import BUDGET, DIMENSIONS, Plot
from swarmstudy.probes.traits import PROBES
from swarmstudy.report.drawing import figure_style
from swarmstudy.report.figures import style
from swarmstudy.report.page import png_data_url, template_environment
from swarmstudy.study.model import Study

_SIZE, _DPI = (5.0, 1.8), 200  # a figure's width and height in inches, and its resolution
_ZERO_DISTANCE = 1e-18  # where a distance of 0 is drawn on the logarithmic axis
_COLOURS = "#d55e00", "#0072b2"  # for the examined algorithm and for the baseline


def render_page(
    study: Study, results: dict[str, FindingsByProbe], baseline_name: str, baseline: FindingsByProbe
) -> str:
    """Return the page's HTML, given the findings by algorithm label and those of the baseline."""

    def picture(label: str, probe: str) -> str:
        """Plot a probe's evidence for the algorithm and the baseline, and return a data URL."""
        plots = (
            (study.names.algorithm(label), results[label][probe].evidence),
            (f"{baseline_name}, a sound algorithm", baseline[probe].evidence),
        )
        return _plot_as_data_url([(name, evidence) for name, evidence in plots if evidence])

    template = template_environment(__package__).get_template("check.html")
    return template.render(
        name=study.name,
        shown=study.names.algorithm,
        results=results,
        probes=PROBES,
        picture=picture,
        dimensions=DIMENSIONS,
        budget=f"{BUDGET:,}",
    )


def _plot_as_data_url(plots: list[tuple[str, Plot]]) -> str:
    """Draw a panel for each (title, plot) side by side, and return the PNG as a data URL."""
    content = io.BytesIO()
    with figure_style():
        figure = style.new_figure(*_SIZE)
        panels = figure.subplots(1, len(plots), sharey=True, squeeze=False)[0]
        for axes, (title, evidence), colour in zip(panels, plots, _COLOURS, strict=False):
            (_draw_samples if evidence.kind == "samples" else _draw_curve)(axes, evidence, colour)
            style.set_title(axes, title, width=34)
            axes.grid(axis="y")
            axes.label_outer()
        figure.savefig(content, format="png", dpi=_DPI)
    return png_data_url(content.getvalue())


def _draw_curve(axes: Axes, evidence: Plot, colour: str) -> None:
    """Draw the evidence's only curve against the number of points tried.

    The curve is either the share of the points so far that show the trait, or the largest distance
    so far between the corresponding points of two runs.
    """
    [curve] = evidence.series.values()
    if evidence.kind == "shares":
        axes.set(ylim=(-0.03, 1.03), ylabel="Share of the points")
        axes.yaxis.set_major_formatter(PercentFormatter(1))
    else:
        curve = np.maximum(curve, _ZERO_DISTANCE)
        axes.set(xscale="log", yscale="log", ylim=(_ZERO_DISTANCE / 10, 10), ylabel="Distance")
        axes.set_yticks([_ZERO_DISTANCE, 1e-12, 1e-6, 1], ["0", "10⁻¹²", "10⁻⁶", "1"])
        axes.set_xticks([1, 10, 100, 1000], ["1", "10", "100", "1,000"])
        axes.minorticks_off()
    axes.plot(np.asarray(evidence.evaluations), curve, color=colour, linewidth=1.4)
    axes.set(xlim=(1, BUDGET), xlabel="Points tried")


def _draw_samples(axes: Axes, evidence: Plot, colour: str) -> None:
    """Draw each series of final errors in the evidence as a strip of dots."""
    for position, errors in enumerate(evidence.series.values()):
        axes.plot(
            position + np.linspace(-0.15, 0.15, errors.size),  # spread the dots sideways
            errors,
            "o",
            color=colour,
            markersize=3,
        )
    axes.set(yscale="log", xlim=(-0.5, len(evidence.series) - 0.5), ylabel="Final error")
    axes.set_xticks(
        range(len(evidence.series)), [style.wrap(name, width=18) for name in evidence.series]
    )
    axes.yaxis.set_major_formatter("{x:g}")
    axes.minorticks_off()
