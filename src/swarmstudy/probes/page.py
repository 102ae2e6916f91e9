"""check.html: each finding in words, with its evidence beside that of a sound algorithm."""

import io

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from swarmstudy.probes.examination import FindingsByProbe
from swarmstudy.probes.probe import BUDGET, DIMENSIONS, Plot
from swarmstudy.probes.traits import PROBES
from swarmstudy.report.drawing import house_style
from swarmstudy.report.figures import style
from swarmstudy.report.page import address_of, environment_for
from swarmstudy.study.model import Study

_SIZE, _DPI = (5.0, 1.8), 200  # in inches
_NO_DISTANCE = 1e-18  # where a distance of 0 is drawn
_COLOURS = "#d55e00", "#0072b2"  # of the algorithm that is examined, and of the sound one


def render_page(
    study: Study, results: dict[str, FindingsByProbe], sound_name: str, sound: FindingsByProbe
) -> str:
    def picture(label: str, probe: str) -> str:
        sides = (
            (study.names.algorithm(label), results[label][probe].evidence),
            (f"{sound_name}, a sound algorithm", sound[probe].evidence),
        )
        return _picture([(name, evidence) for name, evidence in sides if evidence])

    template = environment_for(__package__).get_template("check.html")
    return template.render(
        name=study.name,
        shown=study.names.algorithm,
        results=results,
        probes=PROBES,
        picture=picture,
        dimensions=DIMENSIONS,
        budget=f"{BUDGET:,}",
    )


def _picture(sides: list[tuple[str, Plot]]) -> str:
    """As an address that holds it."""
    content = io.BytesIO()
    with house_style():
        figure = style.new_figure(*_SIZE)
        panels = figure.subplots(1, len(sides), sharey=True, squeeze=False)[0]
        for axes, (name, evidence), colour in zip(panels, sides, _COLOURS, strict=False):
            (_draw_samples if evidence.kind == "samples" else _draw_curve)(axes, evidence, colour)
            style.title(axes, name, 34)
            axes.grid(axis="y")
            axes.label_outer()
        figure.savefig(content, format="png", dpi=_DPI)
    return address_of(content.getvalue())


def _draw_curve(axes: Axes, evidence: Plot, colour: str) -> None:
    [curve] = evidence.series.values()
    if evidence.kind == "shares":
        axes.set(ylim=(-0.03, 1.03), ylabel="Share of the points")
        axes.yaxis.set_major_formatter(PercentFormatter(1))
    else:
        curve = np.maximum(curve, _NO_DISTANCE)
        axes.set(xscale="log", yscale="log", ylim=(_NO_DISTANCE / 10, 10), ylabel="Distance")
        axes.set_yticks([_NO_DISTANCE, 1e-12, 1e-6, 1], ["0", "10⁻¹²", "10⁻⁶", "1"])
        axes.set_xticks([1, 10, 100, 1000], ["1", "10", "100", "1,000"])
        axes.minorticks_off()
    axes.plot(np.asarray(evidence.evaluations), curve, color=colour, linewidth=1.4)
    axes.set(xlim=(1, BUDGET), xlabel="Points tried")


def _draw_samples(axes: Axes, evidence: Plot, colour: str) -> None:
    for place, errors in enumerate(evidence.series.values()):
        axes.plot(
            place + np.linspace(-0.15, 0.15, errors.size), errors, "o", color=colour, markersize=3
        )
    axes.set(yscale="log", xlim=(-0.5, len(evidence.series) - 0.5), ylabel="Final error")
    axes.set_xticks(
        range(len(evidence.series)), [style.wrapped(name, 18) for name in evidence.series]
    )
    axes.yaxis.set_major_formatter("{x:g}")
    axes.minorticks_off()
