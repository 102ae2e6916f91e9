import re
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image
from support.results import AWKWARD_LABELS, invented, made_up, program, really_run

from swarmstudy.analysis.analyse import analyse
from swarmstudy.report.contents import planned_figures
from swarmstudy.report.drawing import draw_figures
from swarmstudy.report.figures import (
    convergence,
    ecdf,
    generations,
    mean_error,
    progress,
    ranks,
    sensitivity,
    surface,
)
from swarmstudy.report.figures.scale import Scale
from swarmstudy.report.figures.style import AlgorithmLook
from swarmstudy.report.publish import publish
from swarmstudy.report.subjects import ProblemSet
from swarmstudy.study.model import FigureOptions

pytestmark = pytest.mark.filterwarnings("error")

EXTRAS = {
    "boxes_at": [1, 4],
    "generations": True,
    "coordinates": True,
    "samples": True,
    "surfaces": True,
}


def output_of(name, *arguments):
    command = [program(name), *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


@pytest.mark.parametrize("name", ["overview", "ranks", "panels", "ecdf_2d", "mean_error", "bias"])
def test_labels_appear_as_typed(finished, name):
    text = output_of("pdftotext", "-raw", finished[0].output / "figures" / f"{name}.pdf", "-")
    for label in AWKWARD_LABELS:
        assert label.replace(" ", "") in "".join(text.split())


def test_figures_are_vectors_at_column_width_with_fonts_that_publishers_take(finished):
    file = finished[0].output / "figures" / "ecdf_2d.pdf"
    assert float(re.search(r"Page size: +([\d.]+)", output_of("pdfinfo", file))[1]) == 244.8
    assert "TrueType" in output_of("pdffonts", file)
    assert "Type 3" not in output_of("pdffonts", file)
    assert b"/Subtype /Image" not in file.read_bytes()


def test_each_algorithm_has_a_look_of_its_own():
    looks = [AlgorithmLook("", position) for position in range(100)]
    assert (
        len({look.colour for look in looks[:12]}) == len({look.marker for look in looks[:12]}) == 12
    )
    assert len({(look.colour, look.marker) for look in looks}) == 100


@pytest.mark.parametrize(
    ("values", "ticks"),
    [
        ([0, 1e-8, 1e2], {0: "0", 1e-8: "10⁻⁸", 1e2: "10²"}),
        ([0, 1e-300, 1e300, np.inf], {0: "0", 1: "10⁰", np.inf: "∞"}),
        ([-np.inf, -1e6, -1, 0, 10], {-np.inf: "−∞", -1e6: "−10⁶", 0: "0"}),
        ([1e-200, 3e-200], {1e-200: "10⁻²⁰⁰"}),
        ([1, 2, 3, np.inf], {2: "2", np.inf: "∞"}),
        ([np.inf], {np.inf: "∞"}),
    ],
)
def test_every_value_has_its_own_place_and_the_ticks_are_true(values, ticks):
    axes, scale = Figure().add_subplot(), Scale([values])
    scale.apply(axes, "y")
    low, high = axes.get_ylim()
    places = scale(values)
    assert (np.diff(places) > 0).all()
    assert low <= places[0] and places[-1] <= high
    labels = {tick.get_position()[1]: tick.get_text() for tick in axes.get_yticklabels()}
    assert {value: labels[float(scale(value))] for value in ticks} == ticks


def test_bars_join_only_algorithms_of_which_no_two_differ():
    def bars(*different):
        return ranks.groups_without_difference(list("abcde"), set(map(frozenset, different)))

    assert bars() == [(0, 4)]
    assert bars("ac", "ad", "ae", "be") == [(0, 1), (1, 3), (2, 4)]
    assert bars("bc") == [(0, 1), (2, 4)]
    assert bars("ab", "bc", "cd", "de") == []


@pytest.mark.parametrize("mean_ranks", [[1, 3, 3.01, 3.02, 5], [3] * 5, [1, 1.01, 1.02, 1.03, 5]])
def test_a_bar_reaches_no_line_but_those_of_its_own_algorithms(mean_ranks):
    ranking = [(AlgorithmLook("a", place, "a"), rank) for place, rank in enumerate(mean_ranks)]
    (axes,) = ranks.draw(ranks.RankDiagram(ranking, [(0, 1), (2, 3)])).axes
    stems = np.array([line.get_xdata()[1] for line in axes.lines if line.get_xdata()[3:].size])
    for bar, members in zip(axes.lines[-2:], ([0, 1], [2, 3]), strict=True):
        first, last = bar.get_xdata()[[0, -1]]
        assert np.flatnonzero((stems > first - 0.15) & (stems < last + 0.15)).tolist() == members


def test_curves_follow_the_options_and_the_reference_is_on_top():
    values = {label: [1.0, 2.0, 30.0] for label in "ABCDEF"}
    study, runs = made_up({"p": values}, reference="B")
    findings = analyse(study, runs)
    (axes,) = convergence.draw(convergence.select(study, findings, study.problems[0])).axes
    assert np.argmax([line.zorder for line in axes.lines]) == 1
    assert len(axes.collections) == 1  # the reference's band

    chosen = FigureOptions(evaluations_axis="linear", curves="mean", algorithms=("A", "F"))
    data = convergence.select(replace(study, figures=chosen), findings, study.problems[0])
    (axes,) = convergence.draw(data).axes
    assert [(c.look.label, c.look.position) for c in data.curves] == [("A", 0), ("F", 5)]
    assert axes.lines[0].get_xydata()[-1].tolist() == [1000, 11]


def test_without_a_known_optimum_figures_of_errors_say_so():
    study, runs = made_up({"p": {"A": [1.0]}}, optimum=None)
    findings = analyse(study, runs)
    for module, subject in ((ecdf, 2), (mean_error, ProblemSet())):
        (axes,) = module.draw(module.select(study, findings, subject)).axes
        assert axes.texts[0].get_text().startswith("Nothing to show")


@pytest.mark.parametrize("more", [{}, {"CR": [0.1, 0.9]}, {"CR": [0.1, 0.9], "stall": [5, 9]}])
def test_sensitivity_ranks_a_grid_s_points_among_themselves(tmp_path, more):
    study, findings = invented(
        tmp_path,
        lambda algorithm, *_: float(dict(algorithm.grid_point).get("F", 0.45)),
        seeds=2,
        stop={"evaluations": 99},
        algorithms={"PSO": {"type": "pso"}, "DE": {"type": "de", "grid": {"F": [0.9, 0.4]} | more}},
        problems={"sphere": {"function": "sphere", "dimensions": 2}},
    )
    data = sensitivity.select(study, findings, ProblemSet(grid="DE"))
    tied = 2 ** len(more)
    assert data.ranks.reshape(2, -1).T.tolist() == [[(3 * tied + 1) / 2, (tied + 1) / 2]] * tied
    assert "F" in [
        text for a in sensitivity.draw(data).axes for text in (a.get_xlabel(), a.get_ylabel())
    ]


def test_convergence_and_mean_error_show_the_right_numbers():
    runs = [{"best_value": v, "trace": [(1, 100.0 * v), (500, v)]} for v in (1.0, 2, 3, 4, 50)]
    study, runs = made_up({"p": {"A": runs}, "huge": {"A": [1000.0]}})
    study = replace(study, figures=FigureOptions(mean_error_without=("huge",)))
    findings = analyse(study, runs)
    (curve,) = convergence.select(study, findings, study.problems[0]).curves
    assert curve.quartiles[:, [0, -1]].T.tolist() == [[200, 300, 400], [2, 3, 4]]
    _, panels = mean_error.select(study, findings, ProblemSet())
    assert [errors.tolist() for _, errors in panels] == [[506], [12]]


HALVING = """
def optimize(problem, rng):
    for step in range(6):
        problem([[2.0**-step, 0], [3 * 2.0**-step, 0]])
"""


def test_figures_by_iteration_and_surfaces_show_the_right_numbers(tmp_path):
    study, findings = really_run(
        tmp_path,
        HALVING,
        seeds=2,
        stop={"evaluations": 100},
        algorithms={"halve": {"type": "own.py:optimize"}},
        problems={"sphere": {"function": "sphere", "dimensions": 2}},
        figures=EXTRAS | {"boxes_at": [2, 50]},
    )
    (problem,) = study.problems
    ((_, iterations, (means, bests)),) = generations.select(study, findings, problem).curves
    assert bests.tolist() == [4.0**-step for step in range(6)]
    assert means.tolist() == (5 * bests).tolist()
    ((_, results),) = progress.select(study, findings, problem).panels
    assert results.tolist() == [[[bests[iterations == 2][0], bests[-1]]] * 2]
    land = surface.select(study, findings, problem).landscape
    assert land.values == pytest.approx(land.x**2 + land.y[:, None] ** 2)


def test_a_long_run_keeps_its_generations_to_the_end(tmp_path):
    study, findings = really_run(
        tmp_path,
        seeds=1,
        stop={"iterations": 501},
        algorithms={"GA": {"type": "ga"}},
        problems={"sphere": {"function": "sphere", "dimensions": 2}},
        figures={"generations": True},
    )
    ((_, iterations, means),) = generations.select(study, findings, study.problems[0]).curves
    assert iterations[-1] == 501
    assert np.isfinite(means).all()


OBJECTIVES = """
import math

def nan(x):
    return math.nan

def half(x):
    return math.inf if x[0] > -3 else 1e-200 * float(x @ x)

def flat(x):
    return 3.0
"""
OWN = {"dimensions": 2, "bounds": [-5, 5]}


@pytest.mark.parametrize(
    ("algorithms", "seeds", "problem"),
    [
        (1, 1, {"function": "own.py:nan", **OWN, "optimum": 0}),
        (2, 4, {"function": "own.py:half", **OWN, "maximize": True}),
        (2, 2, {"function": "own.py:flat", **OWN, "bounds": [[1, 1], [0, 2]], "optimum": 3}),
        (1, 2, {"function": "line_follower"}),
    ],
)
def test_every_kind_of_figure_is_drawn_at_the_edges(tmp_path, algorithms, seeds, problem):
    study, findings = really_run(
        tmp_path,
        OBJECTIVES,
        seeds=seeds,
        stop={"evaluations": 40},
        algorithms={f"DE{n}": {"type": "de", "population": 5 + n} for n in range(algorithms)},
        problems={"p": problem},
        figures=EXTRAS,
    )
    publish(study, findings, draw_figures(study, findings))
    for figure in planned_figures(study):
        with Image.open(study.output / "figures" / f"{figure.name}.png") as image:
            assert image.convert("L").getextrema()[0] < 128
    assert not re.search(r"\bnan\b", (study.output / "answer.txt").read_text("utf-8"))


def curves(*medians):
    at = np.geomspace(10, 100_000, len(medians[0]))
    looks = [AlgorithmLook(str(i), i, str(i)) for i in range(len(medians))]
    drawn = [
        convergence.Curve(a, at, np.array([m] * 3)) for a, m in zip(looks, medians, strict=True)
    ]
    return convergence.Convergence("F", "Median error", drawn, False, False)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_bad_start_does_not_squash_the_curves_and_no_end_is_cut_off(sign):
    medians = sign * np.array([[900.0, 400, 210, 205, 200], [215, 190, 170, 165, 160]])
    (axes,) = convergence.draw(curves(*medians)).axes
    low, high = axes.get_ylim()
    ends = [(line.get_ydata()[-1] - low) / (high - low) for line in axes.lines]
    assert all(0 < end < 1 for end in ends) and abs(ends[0] - ends[1]) > 0.5
    assert low < axes.lines[1].get_ydata()[0] < high


def test_curves_over_one_decade_get_a_logarithmic_axis_with_round_numbers():
    (axes,) = convergence.draw(curves([2000.0] * 5, [2000, 1000, 400, 200, 100])).axes
    assert [t.get_text() for t in axes.get_yticklabels()] == ["100", "200", "500", "1000", "2000"]
    assert axes.lines[1].get_ydata()[1:] == pytest.approx(
        np.interp(np.log([1000, 400, 200, 100]), np.log([100, 2000]), axes.get_yticks()[[0, -1]])
    )
