"""What a sound study file comes to."""

import math
import pickle
import sys
from pathlib import Path

import pytest

from swarmstudy.study.model import ComparisonOptions, Resources
from swarmstudy.trial.settings import Plugin, Recording, Stop


@pytest.fixture
def problem(load):
    return lambda keys: load(f"problems: {{p: {{{keys}}}}}").problems[0]


def labels(items):
    return [item.label for item in items]


def test_defaults(load):
    study = load()
    assert (study.name, study.output, study.seeds_per_job) == ("study", Path("results"), 32)
    assert study.comparison == ComparisonOptions(None, "t", "holm", 0.05)
    (sphere,) = study.problems
    assert sphere.seeds == (0, 1, 2)
    assert (sphere.settings.lower, sphere.settings.upper) == ((-100, -100), (100, 100))
    assert (sphere.settings.optimum, sphere.settings.offset) == (0, None)
    assert sphere.stop == Stop(evaluations=1000, error=1e-8)
    assert study.settings["DE", "sphere"].recording == Recording()
    assert study.trial_path(study.algorithms[0], sphere, 2) == Path(
        "results/trials/DE/sphere/2.json"
    )


def test_a_study_holds_plain_text_and_nothing_of_the_reader(load):
    study = load("""
        name: n
        algorithms: {A: {type: own.py:anything, a: text, b: {c: [d]}}, B: {type: de}}
        problems: {p: {function: sphere, dimensions: 2, group: g}}
        comparison: {reference: A, test: welch}
        figures: {mean_error_without: p}
    """)
    assert b"Unquoted" not in pickle.dumps(study)


def test_a_problems_stop_merges_and_its_seeds_replace(problem):
    own = problem("function: sphere, dimensions: 2, seeds: [7, 5], stop: {iterations: 9, error: }")
    assert own.stop == Stop(evaluations=1000, iterations=9)
    assert own.seeds == (7, 5)


@pytest.mark.parametrize(("dimensions", "evaluations"), [(3, 300), (30, 1000)])
def test_the_smaller_of_two_budgets_holds(problem, dimensions, evaluations):
    keys = f"function: sphere, dimensions: {dimensions}, stop: {{evaluations_per_dimension: 100}}"
    assert problem(keys).stop.evaluations == evaluations


def test_dimensions_may_follow_from_the_function_or_the_bounds(problem):
    assert problem("function: colville").settings.dimensions == 4
    settings = problem("function: own.py:cost, bounds: [[0, 1], [2, 2], [-5, 5]]").settings
    assert (settings.lower, settings.upper) == ((0, 2, -5), (1, 2, 5))


def test_without_bounds_a_built_in_starts_in_its_default_box(problem):
    settings = problem("function: rastrigin, dimensions: 1, bounds: none").settings
    assert (settings.lower, settings.upper) == ((-math.inf,), (math.inf,))
    assert (settings.start_lower, settings.start_upper) == ((-5.12,), (5.12,))


@pytest.mark.parametrize(
    ("keys", "offset"),
    [
        ("bounds: [[-10, 10], [-1, 4]], shift: 0.1", (2, 0.5)),
        ("bounds: none, start: [-10, -5], shift: [0.2, -0.2]", (1, -1)),
        ("offset: [1, 2]", (1, 2)),
        ("offset: 3", (3, 3)),
        ("shift: 0", None),
    ],
)
def test_offset(problem, keys, offset):
    assert problem(f"function: sphere, dimensions: 2, {keys}").settings.offset == offset


@pytest.mark.parametrize(
    ("keys", "optimum"),
    [
        ("function: sphere, bounds: [0, 1]", 0),
        ("function: sphere, bounds: [1, 2]", None),
        ("function: sphere, bounds: [1, 2], optimum: 2", 2),
        ("function: sphere, bounds: [1, 2], offset: 1.5", 0),
        ("function: sphere, offset: 101", None),
        ("function: sphere, bounds: none", 0),
        ("function: sphere, maximize: true", None),
        ("function: schwefel, bounds: [0, 500]", pytest.approx(-837.9657745)),
        ("function: schwefel, bounds: [-600, 600]", None),
        ("function: schwefel, shift: 0.05", None),
        ("function: own.py:cost, bounds: [-1, 1]", None),
    ],
)
def test_an_optimum_is_known_only_where_it_holds(problem, keys, optimum):
    found = problem(f"dimensions: 2, {keys}")
    assert found.settings.optimum == optimum
    assert found.optimum_known == (optimum is not None)
    assert found.stop.error == (None if optimum is None else 1e-8)


def test_suites_and_sizes(load):
    study = load("""
        problems:
          coco: {suite: BBOB, dimensions: [5, 10]}
          cec: {suite: cec2017, functions: [5, 1], dimensions: 10}
          ball: {function: sphere, dimensions: [3]}
    """)
    assert len(study.problems) == 24 * 2 + 3
    assert labels(study.problems[:3]) == ["coco_f1_5d", "coco_f1_10d", "coco_f2_5d"]
    assert labels(study.problems[-3:]) == ["cec_f5", "cec_f1", "ball_3d"]
    assert study.problems[0].optimum_known
    assert study.problems[-3].settings.function == "cec2017.f5"
    assert study.problems[-3].settings.optimum == 500


def test_per_problem_takes_entries_and_the_narrower_label_wins(load):
    study = load("""
        algorithms:
          DE: {type: de, F: 0.3, per_problem: {a_3d: {F: 0.9}, a: {F: 0.6, population: 9}}}
        problems:
          a: {function: sphere, dimensions: [2, 3]}
          b: {function: sphere, dimensions: 2}
    """)
    found = {p: s.algorithm.parameters for (_, p), s in study.settings.items()}
    assert {p: values["F"] for p, values in found.items()} == {"a_2d": 0.6, "a_3d": 0.9, "b": 0.3}
    assert found["a_3d"]["population"] == 9


def test_adding_a_value_to_a_grid_leaves_the_other_variants_alone(load):
    small = load("algorithms: {DE: {type: de, grid: {F: [0.5], CR: [0.1, 1]}}}")
    large = load("algorithms: {DE: {type: de, grid: {F: [0.9, 0.5], CR: [0.1, 1]}}}")
    assert labels(small.algorithms) == ["DE (F=0.5, CR=0.1)", "DE (F=0.5, CR=1)"]
    assert large.algorithms[2:] == small.algorithms
    assert all(large.settings[pair] == settings for pair, settings in small.settings.items())
    assert large.settings["DE (F=0.9, CR=1)", "sphere"].algorithm.parameters["F"] == 0.9


def test_a_plug_ins_parameters(load, tmp_path):
    study = load("""
        algorithms:
          A: {type: own.py:anything, a: 1e-3, b: "1e-3", c: [010, true, ~], d: {1: x}, e: 'no'}
    """)
    algorithm = study.settings["A", "sphere"].algorithm
    assert algorithm.type == Plugin("own.py:anything", str(tmp_path))
    expected = {"a": 0.001, "b": "1e-3", "c": [10, True, None], "d": {"1": "x"}, "e": "no"}
    assert algorithm.parameters == expected


def test_figures_set_what_trials_record(load):
    study = load("""
        problems:
          flat: {function: sphere, dimensions: 2, seeds: [9, 4]}
          deep: {function: sphere, dimensions: [3, 4]}
        figures: {boxes_at: [[20, 10], [20, 50]], samples: yes, mean_error_without: [deep]}
        resources: {minutes: 5}
    """)
    assert study.figures.boxes_at == ((10, 20), (20, 50))
    assert study.figures.mean_error_without == ("deep_3d", "deep_4d")
    assert study.settings["DE", "flat"].recording == Recording(True, (10, 20, 50), False, 4)
    assert study.settings["DE", "deep_3d"].recording.samples_seed is None
    assert study.resources == Resources(minutes=5)
    assert load("figures: {boxes_at: [0, 5]}").figures.boxes_at == ((0, 5),)


def test_the_audit_moves_the_centred_problems_only(load):
    study = load("""
        algorithms: {DE: {type: de, per_problem: {ball: {F: 0.25}}}}
        problems:
          ball: {function: sphere, dimensions: 2}
          lopsided: {function: sphere, dimensions: 2, bounds: [-1, 9]}
          recentred: {function: sphere, dimensions: 2, bounds: [-1, 9], offset: 4}
          shifted: {function: sphere, dimensions: 2, shift: 0.1}
          schwefel: {function: schwefel, dimensions: 2}
          own: {function: own.py:cost, dimensions: 2, bounds: [-1, 1], optimum: 0, optimum_x: 0}
          somewhere: {function: own.py:cost, dimensions: 2, bounds: [-1, 1], optimum: 0}
        audit: [centre_bias]
    """)
    offsets = {p.moved_from: p.settings.offset for p in study.moved_problems}
    assert offsets == {
        label: pytest.approx((before + 0.14270510 * width, before - 0.08541020 * width))
        for label, before, width in [("ball", 0, 200), ("recentred", 4, 10), ("own", 0, 2)]
    }
    assert study.settings["DE", "ball (moved)"].algorithm.parameters["F"] == 0.25
    assert len(study.problems) == 7


def test_a_programs_parameter_is_no_misspelling_of_results(load):
    study = load(f"algorithms: {{Mine: {{command: ['{sys.executable}'], restarts: 3}}}}")
    assert study.settings["Mine", "sphere"].algorithm.parameters == {"restarts": 3}


def test_the_manuals_example(load):
    manual = (Path(__file__).parents[2] / "docs" / "study-file.md").read_text(encoding="utf-8")
    study = load(manual.split("```yaml")[1].split("```")[0])
    assert labels(study.algorithms) == ["ABC", "DE"]
    assert labels(study.problems) == ["ball", "moved"]


def test_seeds_may_be_a_count_from_a_first_one(load):
    assert load("seeds: {count: 3, first: 1_000}").problems[0].seeds == (1000, 1001, 1002)
    assert load("seeds: {count: 2}").problems[0].seeds == (0, 1)
