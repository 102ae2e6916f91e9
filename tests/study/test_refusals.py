"""A fault is told once, with its line, what was found and what is allowed."""

import pytest

from swarmstudy import functions
from swarmstudy.study_file.reader import load_study
from swarmstudy.text.faults import StudyError


def algorithm(keys):
    return f"algorithms:\n  A: {{{keys}}}"


def problem(keys):
    return f"problems:\n  p: {{{keys}}}"


def sphere(keys):
    return problem(f"function: sphere, dimensions: 2, {keys}")


# The fault is on the last line of each text.
FAULTS = [
    ("seed_per_job: 3", "'seed_per_job'", "Did you mean 'seeds_per_job'?"),
    ("seeds: 3\nname: a\nseeds: 4", "duplicate key 'seeds'", "line 1"),
    ("seeds: [1, 2, 1]", "duplicate 1"),
    ("seeds:\n- 1\n- -2", "'-2'", "from 0"),
    ("seeds: 0", "'0'", "at least 1"),
    ("seeds: {count: 3, frist: 5}", "{count: 30, first: 1000}"),
    ("seeds: {count: 3, first: -1}", "from 0"),
    ("seeds: {count: 3, first: 4294967294}", "to 4294967295"),
    ("seeds: {first: 3}", "a count of at least 1"),
    ("seeds: true", "'true'"),
    ("seeds:", "missing"),
    ("stop: {error: 1e-8}", "no rule that must end"),
    ("stop: {iterations: 2.5}", "'2.5'", "whole number"),
    ("stop: {evaluations: 50,000}", "'000'", "comma"),
    ("stop: {evaluations:500}", "a space after the colon"),
    ("stop: {evaluations: [50, 50]}", "duplicate 50"),
    ("stop: {evaluations: [50, 0]}", "'0'"),
    ("stop: {iterations: [5, 50]}", "whole number"),
    (f"stop: {{evaluations: {list(range(1, 52))}}}", "51 budgets", "limit is 50"),
    ("stop: {evaluations: [5], evaluations_per_dimension: [5]}", "a list under only one"),
    (sphere("stop: {evaluations: [5, 50]}"), "only the `stop` at the top"),
    ("comparison: {at: [10, 0.5]}", "'10'", "at most 1"),
    ("stop: {iterations: 5}\ncomparison: {at: 0.5}", "sphere may stop on iterations"),
    ("stop: {iteration: 5}", "Did you mean 'iterations'?"),
    ("comparison: {reference: ED}", "'ED'", "Allowed: DE"),
    ("comparison: {test: welsh}", "Did you mean 'welch'?"),
    ("comparison: {alpha: 5}", "'5'", "below 1"),
    ("figures: {mean_error_without: [spere]}", "Did you mean 'sphere'?"),
    ("stop: {iterations: 10}\nfigures: {boxes_at: [5, 20]}", "20", "10"),
    ("audit: [bias]", "centre_bias"),
    ("problems: {p: {function: colville}}\naudit: [centre_bias]", "found none"),
    ("published: paper.csv", "no file", "paper.csv"),
    ("algorithms:\n  A: de", "{type: de"),
    ("algorithms:\n  de: {type: de}\n  DE: {type: de}", "collides with 'de' on line 2"),
    ("algorithms:\n  é: {type: de}\n  e\u0301: {type: de}", "collides"),
    ("algorithms:\n  '': {type: de}", "1 to 200 characters"),
    ('algorithms:\n  "a\\nb": {type: de}', "'a\\nb'", "on one line"),
    (algorithm("F: 0.5"), "type", "missing"),
    (algorithm("type: abd"), "Did you mean 'abc'?", "file.py:name"),
    (algorithm("type: de, populaton: 9"), "Did you mean 'population'?"),
    (algorithm("type: de, population: 3"), "'3'", "at least 4"),
    (algorithm("type: de, population: 1e9"), "MB"),
    (algorithm("type: de, CR: high"), "'high'", "at most 1"),
    (algorithm("type: de, per_problem: {sfere: {F: 1}}"), "Did you mean 'sphere'?"),
    (algorithm("type: de, grid: {F: [0.5, .50]}"), "duplicate"),
    (algorithm("type: de, grid: {F: []}"), "a list of values"),
    (algorithm("type: de, F: 1, grid: {F: [0.5]}"), "in the grid too"),
    (algorithm("type: gone.py:search"), "gone.py"),
    (algorithm("type: own.py:serch"), "serch"),
    (algorithm("type: own.py"), "Did you mean 'own.py:name'?"),
    (algorithm("type: own.py:search, stepp: 1"), "Did you mean 'step'?"),
    (algorithm("type: own.py:search, mode: no"), "true or false"),
    (algorithm("type: own.py:search, step: .inf"), "finite"),
    (algorithm("type: own.py:anything, step: 0,5"), "comma"),
    (problem("function: rastrign, dimensions: 2"), "Did you mean 'rastrigin'?"),
    (problem("function: sphere"), "dimensions", "missing"),
    (problem("function: sphere, dimension: 2"), "Did you mean 'dimensions'?"),
    (problem("function: colville, dimensions: 5"), "found 5", "4 for colville"),
    (problem("function: cec2022.f1, dimensions: 30"), "found 30", "10, 20"),
    (problem("suite: classic, functions: 1-5"), "1-5", "23"),
    (algorithm("type: ~nobody_at_all/a.m"), "there is no file"),
    (algorithm("results: runs.csv, only: {run: []}"), "only"),
    (problem("suite: cec2022, functions: [13], dimensions: 10"), "[13]", "12"),
    (problem("suite: cec2071, dimensions: 10"), "Did you mean 'cec2017'?"),
    (problem("function: own.py:cost, dimensions: 2"), "bounds", "missing"),
    (problem("function: own.py:cost, dimensions: 2, bounds: none"), "start", "missing"),
    (problem("function: own.py:cost, bounds: [[0, 1], [1, 0]]"), "lower 1 > upper 0"),
    (sphere("bounds: [[0, 1], [0, 1], [0, 1]]"), "3 coordinates"),
    (sphere("bounds: [-5,12, 5,12]"), "[-5, 12, 5, 12]", "[lower, upper]"),
    (sphere("bounds: [.nan, 1]"), "'.nan'"),
    (sphere("bounds: [0, 1], start: [0, 2]"), "within the bounds"),
    (sphere("shift: 10"), "fraction"),
    (sphere("shift: 0.1, offset: 1"), "both"),
    (sphere("instance: 1"), "BBOB"),
    (sphere("suite: bbob"), "one of them"),
    (sphere("maximize: true, stop: {error: 1}"), "optimum"),
    (sphere("stop: {evaluations: null}"), "no rule that must end"),
    ("algorithms:\n\tA: {type: de}", "tab"),
    ("name: a: b", "quotes"),
    ('output: "C:\\Users"', "single quotes"),
    ("name: !!python/name:os.getcwd", "tag"),
    ("name: a\x07", "control character"),
    ("name: a\n---\nname: b", "second document"),
    ("name: &a [*a]", "*a"),
    ("name: " + "[" * 200, "30 levels"),
    ("seeds: 1e12", "1,000,000"),
    (problem("function: sphere, dimensions: 1e9"), "100000"),
]


@pytest.mark.parametrize("case", FAULTS, ids=lambda case: case[0][-40:])
def test_fault(refusal, case):
    text, *expected = case
    (message,) = refusal(text).splitlines()
    assert f"study.yaml, line {len(text.splitlines())}: " in message
    assert [part for part in expected if part not in message] == []


def test_all_faults_are_told_at_once_in_order(refusal):
    message = refusal("""
        seeds: many
        algorithms:
          A:
            type: de
            F: big
            population: 1
          B: {type: nothing}
        problems:
          p:
            function: colville
            dimensions: 3
            maximise: true
          q: {function: sphere, dimensions: [2, 3], bounds: [1, 0]}
        comparison: {reference: B, alpha: 2}
    """)
    lines = [int(line.split(", line ")[1].split(":")[0]) for line in message.splitlines()]
    assert lines == [1, 5, 6, 7, 11, 12, 13, 14]


def test_the_check_stops_after_fifty_faults(refusal):
    lines = refusal("\n".join(f"key{i}: 1" for i in range(99))).splitlines()
    assert lines[50:] == ["The check stopped after 50 faults."]


def test_an_unclosed_brace_is_traced_to_its_line(refusal):
    assert "starts on line 2" in refusal("algorithms:\n  A: {type: de\n  B: {type: de}")


def test_a_missing_extra_is_told(refusal, monkeypatch):
    monkeypatch.setattr(functions, "missing_extra", lambda function: "pip install it")
    (message,) = refusal(problem("suite: bbob, dimensions: 2")).splitlines()
    assert message.endswith("line 2: problems.p.suite: pip install it")


def test_aliases_cannot_multiply_without_limit(refusal):
    levels = [f"k{i + 1}: &k{i + 1} [{f'*k{i}, ' * 9}]" for i in range(12)]
    assert "100,000 values" in refusal("\n".join(["k0: &k0 x", *levels]))


def test_limits_on_size(refusal, load):
    values = list(range(10, 50))
    grid = f"type: own.py:anything, grid: {{a: {values}, b: {values}"
    assert "64,000 variants" in refusal(algorithm(f"{grid}, c: {values}}}"))
    assert "1,600,000 trials" in refusal("seeds: 1000\n" + algorithm(grid + "}"))
    assert "1,000,000 bytes" in refusal("#" * 1_000_001)
    huge = algorithm("type: de, population: 1e8")
    assert "resources.memory_mb" in refusal(huge)
    assert load(huge + "\nresources: {memory_mb: 100_000}").resources.memory_mb == 100_000


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (None, "No such file"),
        (b"", "seeds: missing"),
        (b"just text", "seeds, seeds_per_job"),
        (b"PK\x03\x04", "workbook"),
        (b"\n\x81", "line 2: the text is not UTF-8"),
    ],
)
def test_files_that_are_no_study(tmp_path, data, cause):
    if data is not None:
        (tmp_path / "s.yaml").write_bytes(data)
    with pytest.raises(StudyError, match=cause):
        load_study(tmp_path / "s.yaml")
