"""A file as people really write and save it."""

import json
import re
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from swarmstudy.study_file.reader import load_study
from swarmstudy.text.faults import StudyError
from swarmstudy.text.labels import folder_name

CLEAN = """\
name: Año – café
seeds: 3
stop: {evaluations: 50000, error: 0.0000000001}
algorithms:
  Süd: {type: cma_es}
  DE:
    type: de
    population: 10
problems:
  p: {function: sum_squares, dimensions: 2, bounds: [-5, 5], maximize: false}
comparison: {reference: Süd, test: mann_whitney}
"""


@pytest.fixture
def read(tmp_path):
    def read(data):
        path = tmp_path / "mes études" / "a study.yaml"
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(data if isinstance(data, bytes) else data.encode())
        return load_study(path)

    return read


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(read, encoding, newline):
    study = read(CLEAN.replace("\n", newline).encode(encoding))
    assert study.name == "Año – café"
    assert study == read(CLEAN)


@pytest.mark.parametrize(
    ("plain", "other"),
    [
        ("50000", "50_000"),
        ("50000", "5e4"),
        ("50000", "5.0E+04"),
        ("50000", "'50000'"),
        ("0.0000000001", "1e-10"),
        ("population: 10", "population: 010"),
        ("population: 10", "population: 10.0"),
        ("population: 10", "<<: [{population: 10, type: ga}, {population: 11}]"),
        ("type: de", "type: DE"),
        ("cma_es", "CMA-ES"),
        ("sum_squares", "Sum Squares"),
        ("mann_whitney", "Mann-Whitney"),
        ("reference: Süd", "reference: su\u0308d"),
        ("false", "No"),
        ("-5", "−5"),
        ("seeds: 3", "seeds: [0, 1, 2]"),
        ("  ", "\xa0\xa0"),
        (": ", ":\xa0"),
        ("name:", "---\nname:"),
        ("whitney}\n", "whitney}\n---\n"),
    ],
)
def test_spellings(read, plain, other):
    assert plain in CLEAN
    assert read(CLEAN.replace(plain, other)) == read(CLEAN)


def test_anchors(load):
    study = load("""
        problems:
          a: &box {function: sphere, dimensions: 2, bounds: [-1, 1]}
          b: {<<: *box, dimensions: 1}
          c: *box
    """)
    assert [p.settings.upper for p in study.problems] == [(1, 1), (1,), (1, 1)]
    assert replace(study.problems[2], label="a", folder="a") == study.problems[0]


@pytest.mark.parametrize(
    "label",
    ["NO", "1.0", "010", "1e3", "null", "true", "2024-01-01", "DE/rand/1", "../x", "a; b", "=1+1"],
)
def test_labels_stay_as_typed(load, label):
    study = load(f"""
        name: "{label}"
        algorithms:
          {label}: {{type: de, per_problem: {{{label}: {{F: 0.125}}}}}}
        problems:
          {label}: {{function: sphere, dimensions: 2}}
        comparison: {{reference: {label}}}
    """)
    assert study.algorithms[0].label == study.comparison.reference == label
    assert study.settings[label, label].algorithm.parameters["F"] == 0.125


def test_a_null_reference_means_all_pairs(load):
    assert load("comparison: {reference: null}").comparison.reference is None


def test_folder_names_stay_as_they_are():
    """A change here would orphan every user's finished trials."""
    assert [folder_name(x) for x in ("ABC", "f5", "CMA-ES", "1.0")] == [
        "ABC",
        "f5",
        "CMA-ES",
        "1.0",
    ]
    assert folder_name("DE/rand/1") == "DE_rand_1-c53c295a"  # the start of its SHA-256


def test_labels_that_differ_in_punctuation_get_their_own_folders():
    labels = ["a/b", "a b", "a_b", "a;b", "μ", "λ", ".", "..", "con", "a.", "x" * 99, "x" * 100]
    folders = {folder_name(label).lower() for label in labels}
    assert len(folders) == len(labels)
    assert not folders & {".", "..", "con", "a."}


@settings(derandomize=True, deadline=None, database=None)
@given(st.text(min_size=1))
def test_a_folder_name_is_harmless(label):
    assert re.fullmatch(r"\w[\w.-]{0,63}", folder_name(label), re.ASCII)


ODD_VALUES = [None, -1, 0, 1e308, 10**400, "x", "", "inf", "a\0:b", True, [], [[]], [None], {}]
ODD_VALUES += [[1, [2]], {"x": None}, {"x": [{}]}]
FULL = {
    "name": "n",
    "output": "o",
    "seeds": [1],
    "seeds_per_job": 1,
    "stop": {"iterations": 1, "error": 0},
    "algorithms": {"A": {"type": "de", "F": 1, "per_problem": {"p": {}}, "grid": {"CR": [1]}}},
    "problems": {
        "p": {"function": "sphere", "dimensions": 1, "bounds": [-1, 1], "start": [0, 1]},
        "q": {"suite": "bbob", "functions": [1], "dimensions": [2], "instance": 1, "shift": 0},
    },
    "comparison": {"reference": None, "test": "t", "alpha": 0.1},
    "figures": {"boxes_at": [1], "mean_error_without": ["p"]},
    "published": None,
    "audit": ["centre_bias"],
}


def spoiled(data, value):
    """The data with each of its parts in turn replaced by the value."""
    yield value
    for key, part in data.items() if isinstance(data, dict) else ():
        yield from ({**data, key: other} for other in spoiled(part, value))


@pytest.mark.parametrize("value", ODD_VALUES, ids=lambda value: repr(value)[:12])
def test_any_value_anywhere_loads_or_is_refused_with_a_line(read, value):
    assert read(json.dumps(FULL)).moved_problems
    for data in spoiled(FULL, value):
        try:
            read(json.dumps(data))
        except StudyError as error:
            assert "a study.yaml, line 1: " in str(error)
