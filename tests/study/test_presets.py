"""`preset: standard` supplies defaults, and nothing else."""

import pytest

from swarmstudy import StudyError
from swarmstudy.study_file.reader import load_study
from swarmstudy.trial.keys.trial_keys import trial_key

GA = "population: 100, pressure: 2, elite: 1, crossover: sbx, crossover_rate: 0.9"


@pytest.fixture
def study_of(tmp_path):
    def load(*entries):
        lines = ["seeds: 1", "stop: {evaluations: 9}", "algorithms:"]
        lines += [f"  A{i}: {{type: {entry}}}" for i, entry in enumerate(entries)]
        lines += ["problems:", "  P: {function: sphere, dimensions: 8}"]
        (tmp_path / "study.yaml").write_text("\n".join(lines))
        return load_study(tmp_path / "study.yaml")

    return load


@pytest.mark.parametrize(
    ("with_preset", "spelt_out"),
    [
        ("de, preset: standard", "de, population: 100, F: 0.5, CR: 0.9"),
        ("de, F: 0.7, preset: Standard", "de, population: 100, F: 0.7, CR: 0.9"),
        ("de, preset: standard, per_problem: {P: {CR: 0}}", "de, population: 100, F: 0.5, CR: 0"),
        ("pso, preset: standard", "pso, at_bounds: stop, constriction: 0.73"),
        ("pso, preset: standard, at_bounds: keep_velocity", "pso"),
        ("cma_es, preset: standard", "cma_es, restarts: 9"),
        ("ga, preset: standard", f"ga, {GA}, mutation: polynomial, mutation_rate: 0.125"),
    ],
)
def test_it_is_the_same_trial_as_its_values_spelt_out(study_of, with_preset, spelt_out):
    first, second = study_of(with_preset, spelt_out).settings.values()
    assert first.algorithm.parameters == second.algorithm.parameters
    assert trial_key(first, 0) == trial_key(second, 0)


def test_a_grid_varies_what_the_preset_would_set(study_of):
    study = study_of("de, preset: standard, grid: {F: [0.3, 0.6]}")
    used = [settings.algorithm.parameters for settings in study.settings.values()]
    assert [(p["population"], p["F"]) for p in used] == [(100, 0.3), (100, 0.6)]


@pytest.mark.parametrize(
    ("entry", "message"),
    [("de, preset: standart", "standard"), ("jso, preset: standard", "unknown parameter")],
)
def test_a_preset_that_does_not_exist_is_refused(study_of, entry, message):
    with pytest.raises(StudyError, match=message):
        study_of(entry)


def test_only_an_entry_that_sets_nothing_and_has_a_preset_is_bare(study_of):
    bare = ["de", "pso", "ga", "cma_es"]
    others = ["jso", "de, F: 0.4717", "de, preset: standard", "de, grid: {F: [1]}"]
    others += ["de, per_problem: {P: {F: 1}}"]
    found = [algorithm.uses_plain_defaults for algorithm in study_of(*bare, *others).algorithms]
    assert found == [True] * len(bare) + [False] * len(others)
