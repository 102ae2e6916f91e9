"""The `tuning` block: what it means, what is refused, and what its key depends on."""

import pytest

from swarmstudy.study_file.sections import tuning as tuning_section
from swarmstudy.tuning.model import ParameterRange

ENTRIES = """algorithms:
  DE: {type: de}
  ES: {type: simple_es, parents: 12}
  Own: {type: 'own.py:search'}
  Any: {type: 'own.py:anything', rounds: fit_budget}
  Grid: {type: de, grid: {F: [0.3, 0.6]}}
"""
TWO_PROBLEMS = "problems: {a: {function: sphere, dimensions: 2}, b: {function: colville}}\n"


def tuning(ranges, more="runs: 40"):
    return f"{ENTRIES}tuning: {{ranges: {{{ranges}}}, {more}}}"


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("DE: {CR: [0, 1]}", ParameterRange(0, 1)),
        ("de: {population: {LOG: [10, 2e2]}}", ParameterRange(10, 200, whole=True, log=True)),
        ("DE: {population: {choices: [10, 200]}}", ParameterRange(choices=(10, 200))),
        ("DE: {repair: [Clip, midpoint]}", ParameterRange(choices=("clip", "midpoint"))),
        ("DE: {forced_gene: [yes, no]}", ParameterRange(choices=(True, False))),
        ("Own: {step: [0, 1]}", ParameterRange(0, 1)),  # its default is a real number
        ("Any: {n: [1, 5]}", ParameterRange(1, 5, whole=True)),
        ("Any: {n: [1.0, 5]}", ParameterRange(1, 5)),
        (
            "Any: {n: {choices: [1, true, [2, 3], null]}}",
            ParameterRange(choices=(1, True, [2, 3], None)),
        ),
    ],
)
def test_kinds_of_range(load, typed, meant):
    (tuned,) = load(tuning(typed)).tunings.values()
    assert list(tuned.tuning.ranges.values()) == [meant]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (tuning("DE: {population: [10, 20, 50]}"), "{choices: [10, 20, 50]}"),
        (tuning("DE: {population: [50, 10]}"), "low below high"),
        (tuning("DE: {population: [2, 50]}"), "at least 4"),
        (tuning("DE: {population: [10.5, 50]}"), "whole number"),
        (tuning("DE: {population: [10, 1e12]}"), "MB of memory"),
        (tuning("DE: {CR: [0, 1.5]}"), "at most 1"),
        (tuning("DE: {CR: {log: [0, 1]}}"), "above 0"),
        (tuning("DE: {CR: {lg: [0.1, 1]}}"), "Did you mean 'log'?"),
        (tuning("DE: {CR: 0.5}"), "[low, high]"),
        (tuning("DE: {CR: {choices: [1, 1.0]}}"), "duplicate"),
        (tuning("DE: {repair: [clip, mid]}"), "midpoint"),
        (tuning("DE: {repair: [0, 1]}"), "one of clip"),
        (tuning("DE: {Cr: [0, 1]}"), "Did you mean 'CR'?"),
        (tuning("DE: {}"), "entries such as"),
        (tuning("DE: {F: [0.1, 1]}, de: {CR: [0, 1]}"), "has ranges already"),
        (tuning("ED: {F: [0.1, 1]}"), "unknown algorithm 'ED'"),
        (tuning("ES: {population: [5, 50]}"), "parents must be at most the population, 5"),
        (tuning("Own: {stp: [0, 1]}"), "Did you mean 'step'?"),
        (tuning("Any: {n: [0, 1]}"), "ambiguous"),
        (tuning("Any: {n: [0, inf]}"), "finite"),
        (tuning("Any: {rounds: [5, 50]}"), "give the entry a number"),
        (tuning("Grid: {F: [0.1, 1]}"), "in the grid too"),
        (tuning("DE: {F: [0.1, 1]}", "runs: 1"), "at least 2"),
        (tuning("DE: {F: [0.1, 1]}", ""), "runs: missing"),
        (tuning("DE: {F: [0.1, 1]}", "runs: 9, problems: [spere]"), "Did you mean 'sphere'?"),
        (tuning("DE: {F: [0.1, 1]}", "runs: 9, problems: []"), "a list of the study's"),
        (
            tuning("DE: {F: [0.1, 1]}", "runs: 9, problems: {c: {function: colville, seeds: 3}}"),
            "seeds of its own",
        ),
    ],
)
def test_a_fault_is_told_once_with_its_line(refusal, text, said):
    (message,) = refusal(text).splitlines()
    assert "line 7: tuning." in message and said in message


def test_a_twins_label_must_be_free(refusal):
    entries = "algorithms: {DE: {type: de}, DE (tuned): {type: de}}\n"
    assert "collides" in refusal(entries + "tuning: {runs: 9, ranges: {DE: {F: [0.1, 1]}}}")


def test_imported_results_cannot_be_tuned(refusal, tmp_path):
    (tmp_path / "old.csv").write_text("problem,seed,error\nsphere,0,0.5\nsphere,1,0.2\n")
    entries = "algorithms: {DE: {type: de}, Old: {results: old.csv}}\n"
    (message,) = refusal(entries + "tuning: {runs: 9, ranges: {Old: {F: [0.1, 1]}}}").splitlines()
    assert "imported, so it cannot be tuned" in message


def test_a_missing_extra_is_named(refusal, monkeypatch):
    monkeypatch.setattr(tuning_section, "find_spec", lambda _: None)
    assert "extra 'tune'" in refusal(tuning("DE: {F: [0.1, 1]}"))


def test_twins_follow_their_originals_and_take_their_names(load):
    study = load(tuning("Grid: {CR: [0, 1]}, DE: {CR: [0, 1]}") + "\nnames: {DE: Storn}")
    names = [study.names.algorithm(algorithm.label) for algorithm in study.algorithms]
    assert names[:2] == ["Storn", "Storn (tuned)"]
    assert names[-2:] == ["Grid (F=0.6)", "Grid (F=0.6) (tuned)"]


def test_the_key_follows_the_tunings_own_settings_and_no_others(load):
    usual = TWO_PROBLEMS + tuning("DE: {F: [0.1, 1], CR: [0, 1]}")

    def key(old="", new=""):
        assert old in usual
        (tuned,) = load(usual.replace(old, new, -1 if old else 1)).tunings.values()
        return tuned.key

    swapped = "problems: {z: {function: colville}, y: {function: sphere, dimensions: 2}}\n"
    same = [
        key("", "seeds: [7, 8]\n"),
        key("", "figures: {generations: true}\naudit: [centre_bias]\n"),
        key("DE:", "Other:"),
        key("parents: 12", "parents: 3"),
        key(TWO_PROBLEMS, swapped),
        key("F: [0.1, 1], CR: [0, 1]", "CR: [0.0, 1.0], F: [1e-1, 1]"),
        key("runs: 40", "runs: 40, problems: [b, a]"),
    ]
    assert set(same) == {key()}
    other = [
        key("runs: 40", "runs: 60"),
        key("runs: 40", "runs: 40, problems: [a]"),
        key("runs: 40", "runs: 40, problems: {a: {function: ackley, dimensions: 2}}"),
        key("0.1, 1]", "0.2, 1]"),
        key("F: [0.1, 1]", "F: {log: [0.1, 1]}"),
        key("{type: de}", "{type: de, population: 20}"),
        key("dimensions: 2", "dimensions: 3"),
        key("", "stop: {evaluations: 999}\n"),
    ]
    assert len({key(), *other}) == 1 + len(other)


@pytest.mark.parametrize(
    ("name", "typed", "meant"),
    [
        ("pycma.cma", "CSA_dampfac: [1.0, 3.0]", ParameterRange(1, 3)),
        ("pycma.cma", "CMA_rankmu: [0.0, 1.0]", ParameterRange(0, 1)),
        ("pycma.cma", "popsize: [10.0, 11.0]", ParameterRange(10, 11, whole=True)),
        ("minion.DMSPSO", "inertia_weight: [0, 1]", ParameterRange(0, 1)),
        ("scipy.differential_evolution", "mutation: [0, 1]", ParameterRange(0, 1)),
        (
            "mealpy.OriginalSA",
            "temp_init: [50, 200]",
            ParameterRange(50, 200),
        ),  # its default is an int
    ],
)
def test_a_librarys_real_parameter_gets_a_real_range(load, name, typed, meant):
    text = f"algorithms: {{A: {{type: {name}}}}}\ntuning: {{runs: 9, ranges: {{A: {{{typed}}}}}}}"
    (tuned,) = load(text).tunings.values()
    assert list(tuned.tuning.ranges.values()) == [meant]
