"""Our CEC functions against the official code, as minionpy compiles it."""

import hashlib
import json
import os
import shutil
import subprocess
import sys
from collections import Counter
from functools import cache
from pathlib import Path

import minionpy
import numpy as np
import pytest
from scipy.linalg import invhilbert
from support.trials import values_of

from swarmstudy import StudyError, functions, optimize
from swarmstudy.fingerprints.our_code import fingerprint
from swarmstudy.functions.cec import files
from swarmstudy.functions.kernels import load_kernel
from swarmstudy.study_file.reader import load_study

YEARS = (2014, 2017, 2019, 2020, 2022)
NAMES = [name for year in YEARS for name in functions.SUITES[f"cec{year}"]]


def year_and_number(name):
    return tuple(map(int, name.removeprefix("cec").split(".f")))


def official(name, d):
    year, number = year_and_number(name)
    return getattr(minionpy, f"CEC{year}Functions")(number, d)


def sizes_in_minionpy(name):
    """Its CEC 2020 ends at 20-D, and is the code of November 2019, which differs in F4 and F6."""
    other = {"cec2020.f4": range(101), "cec2020.f6": (5, 15)}.get(name, ())
    largest = 20 if name.startswith("cec2020") else 100
    return [d for d in functions.lookup(name).dimensions if d <= largest and d not in other]


IN_MINIONPY = list(filter(sizes_in_minionpy, NAMES))
# By function and size: what the organisers' code of January 2020 gives at `points_of_2020`.
OFFICIAL_2020 = json.loads(Path(__file__).with_name("cec2020_official.json").read_text())
CHEBYSHEV = [128, 0, -256, 0, 160, 0, -32, 0, 1]


def points_of_2020(name, d):
    x = (np.arange(1, 4)[:, None] * 37 + np.arange(d) ** 2 * 61) % 199 - 99.25
    x[2] = optimum_x(name, d) + x[2] / 1000
    return x


def best_cluster():
    """An octahedron, whose 12 edges and 3 diagonals balance."""
    edge = ((12 + 3 / 64) / (12 + 3 / 8)) ** (1 / 6)
    return np.vstack([np.eye(3), -np.eye(3)]).ravel() * edge / np.sqrt(2)


@cache
def data_of(name, d):
    return files.read(*year_and_number(name), d)


def optimum_x(name, d):
    if name in ("cec2019.f2", "cec2019.f3"):
        return invhilbert(4).ravel() if d == 16 else best_cluster()
    data = data_of(name, d)
    away = np.linalg.solve(data.rotations[0], np.ones(d)) if name == "cec2017.f9" else 0
    return data.shifts[0] + away


def around(centre, reaches, count):
    rng = np.random.default_rng(len(centre))
    return np.vstack([centre + r * rng.uniform(-1, 1, (count, len(centre))) for r in reaches])


@pytest.mark.parametrize("name", functions.SUITES["cec2020"])
def test_every_size_of_2020_agrees_with_the_final_official_code(name):
    function = functions.lookup(name)
    for d in function.dimensions:
        found = values_of(name, points_of_2020(name, d))
        np.testing.assert_allclose(found, OFFICIAL_2020[f"{name} {d}"], rtol=1e-12)
        assert values_of(name, optimum_x(name, d))[0] == pytest.approx(
            function.optimum(d), abs=1e-9
        )


def test_chebyshevs_polynomial_is_optimal_and_so_is_0_but_not_what_lies_between():
    x = np.outer([1, 0, 0.5, 0.999, 1.001], CHEBYSHEV)
    found = values_of("cec2019.f1", x)
    np.testing.assert_allclose(found, official("cec2019.f1", 9)(x.tolist()), rtol=1e-11)
    assert [value == 1 for value in found] == [True, True, False, False, False]


def read(tmp_path, problem):
    study = tmp_path / "study.yaml"
    head = "seeds: 2\nstop: {evaluations: 100}\nalgorithms: {DE: {type: de}}\n"
    study.write_text(f"{head}problems: {{p: {problem}}}")
    return load_study(study)


def test_the_suite_of_2020_goes_without_f7_in_5_d_and_says_so(tmp_path):
    study = read(tmp_path, "{suite: cec2020, dimensions: [5, 10]}")
    labels = [problem.label for problem in study.problems]
    assert (len(labels), "p_f7_5d" in labels, "p_f7_10d" in labels) == (19, False, True)
    assert study.names.problem("p_f7_10d") == "F7 (10-D)"
    assert ["cec2020.f7 is left out in 5-D" in notice for notice in study.notices] == [True]
    for named in ("function: cec2020.f7", "suite: cec2020, functions: [6, 7]"):
        with pytest.raises(StudyError, match="but not 5: its official code gives NaN"):
            read(tmp_path, f"{{{named}, dimensions: 5}}")


def test_each_function_of_2019_has_its_own_size_and_box(tmp_path):
    settings = [problem.settings for problem in read(tmp_path, "{suite: cec2019}").problems]
    expected = [(9, 8192), (16, 16384), (18, 4), *[(10, 100)] * 7]
    assert [(each.dimensions, each.upper[0]) for each in settings] == expected
    with pytest.raises(StudyError, match="Leave `dimensions` out"):
        read(tmp_path, "{suite: cec2019, dimensions: 10}")


@pytest.mark.parametrize("name", IN_MINIONPY)
def test_every_size_agrees_in_the_box_outside_it_and_at_each_shift(name):
    function = functions.lookup(name)
    for d in sizes_in_minionpy(name):
        reference = official(name, d)
        # From 1,000 to 2,000, a composition's weights underflow one after another.
        parts = [around(np.zeros(d), (100, 100, 300, 1e3, 2e3, 1e4, 1e6), 3)]
        parts += [around(shift, (0, 1e-6, 1), 1) for shift in data_of(name, d).shifts[:6]]
        x = np.vstack(parts)
        np.testing.assert_allclose(values_of(name, x), reference(x.tolist()), rtol=1e-11)
        assert function.optimum(d) == reference.f_opt


@pytest.mark.parametrize("name", IN_MINIONPY)
@pytest.mark.posix  # minionpy's build for Windows has other last digits here
def test_errors_far_below_1e_8_agree_near_the_optimum(name):
    function = functions.lookup(name)
    for d in sizes_in_minionpy(name):
        x = around(optimum_x(name, d), (0, *10.0 ** np.arange(-14, -1)), 2)
        errors = values_of(name, x) - function.optimum(d)
        expected = np.array(official(name, d)(x.tolist())) - function.optimum(d)
        np.testing.assert_allclose(errors, expected, rtol=1e-11, atol=3e-10)
        assert abs(errors[0]) < 1e-10
        assert errors.min() > -1e-10


@pytest.mark.parametrize("d", [10, 30, 100])
def test_happy_cat_agrees_in_its_valley_where_one_bit_shows_in_the_fourth_decimal(d):
    data, directions = data_of("cec2014.f13", d), around(np.zeros(d), [1], 100)
    z = 1 + np.sqrt(d) * directions / np.linalg.norm(directions, axis=1, keepdims=True)
    x = data.shifts[0] + np.linalg.solve(data.rotations[0], z.T).T / 0.05
    expected = official("cec2014.f13", d)(x.tolist())
    np.testing.assert_allclose(values_of("cec2014.f13", x), expected, rtol=1e-11)


@pytest.mark.parametrize("name", ["cec2014.f5", "cec2014.f6", "cec2017.f9", "cec2017.f30"])
def test_huge_angles_are_reduced_exactly(name):
    x = around(np.zeros(10), (1e9, 1e14, 1e20, 1e100), 4)
    np.testing.assert_allclose(values_of(name, x), official(name, 10)(x.tolist()), rtol=1e-11)


@pytest.mark.parametrize("name", NAMES)
def test_a_value_does_not_depend_on_the_other_points_in_its_block(name):
    for d in functions.lookup(name).dimensions:
        x = around(np.zeros(d), [100], 21)
        x[3] *= 1e20
        x[9, -1], x[12, 0] = np.nan, np.inf
        together = values_of(name, x)
        np.testing.assert_array_equal(together, [values_of(name, point)[0] for point in x])
        assert np.isnan(together[[9, 12]]).all()


@pytest.mark.parametrize("name", NAMES)
def test_the_kernel_stays_in_its_scratch_space_and_ignores_what_was_there(name):
    function = functions.lookup(name)
    for d in function.dimensions:
        kernel, x = load_kernel(function, d), around(np.zeros(d), [100], 9)
        work, values = np.full(kernel.work_length + 2000, np.nan), np.full(20, np.nan)
        kernel.call(*(a.ctypes.data for a in (x, values, work[1000:], kernel.data)), *x.shape)
        assert values[:9].tolist() == kernel.evaluate(x)[0].tolist()
        assert np.isnan([*values[9:], *work[:1000], *work[-1000:]]).all()


def digest_of_all_values():
    digest = hashlib.sha256()
    for name in NAMES:
        for d in {9, 10, 16, 18, 20, 30} & set(functions.lookup(name).dimensions):
            digest.update(values_of(name, around(np.zeros(d), (100, 1e3, 1e15), 3)).tobytes())
    return digest.hexdigest()


@pytest.mark.slow
def test_a_cpu_without_vectors_or_fma_gives_the_same_bits():
    code = f"import runpy; print(runpy.run_path({__file__!r})['digest_of_all_values']())"
    environment = os.environ | {
        "NUMBA_CPU_NAME": "generic",
        "PYTHONPATH": os.pathsep.join(sys.path),
    }
    printed = subprocess.check_output([sys.executable, "-c", code], env=environment, text=True)
    assert printed.strip() == digest_of_all_values()


def test_a_trial_meets_the_target_without_importing_minionpy():
    code = """
import sys, swarmstudy
stop = {"evaluations": 100_000, "error": 1e-8}
assert swarmstudy.optimize("jso", "cec2017.f1", dimensions=10, stop=stop).success
assert not {"minionpy", "numba"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", code], check=True)


def test_the_groups_are_those_of_the_reports():
    groups = ["unimodal", "simple multimodal", "hybrid", "composition"]
    counts = {2014: (3, 13, 6, 8), 2017: (3, 7, 10, 10), 2020: (1, 3, 3, 3), 2022: (1, 4, 3, 4)}
    for year, sizes in counts.items():
        found = [functions.lookup(name).group for name in functions.SUITES[f"cec{year}"]]
        assert found == list(Counter(dict(zip(groups, sizes, strict=True))).elements())


def test_a_key_covers_tables_and_checksums_and_no_other_family():
    sources = functions.lookup("cec2017.f5").sources
    for module in ("cec.tables", "cec.checksums", "cec.basic"):
        assert fingerprint([*sources, f"swarmstudy.functions.{module}"]) == fingerprint(sources)
    for module in ("bbob", "multimodal"):
        assert fingerprint([*sources, f"swarmstudy.functions.{module}"]) != fingerprint(sources)


FILES_OF_F29 = ["shift_data_29.txt", "M_29_D30.txt", "shuffle_data_29_D30.txt"]
DAMAGES = {
    "is missing": lambda path: path.unlink(),
    "empty": lambda path: path.write_bytes(b""),
    "cut short": lambda path: path.write_bytes(path.read_bytes()[:-40]),
    "one digit": lambda path: path.write_bytes(path.read_bytes().replace(b"2", b"3", 1)),
    "not numbers": lambda path: path.write_bytes(b"<html>\xff" + path.read_bytes()),
}


@pytest.fixture
def copied_files(tmp_path, monkeypatch):
    """The folder of copies from which CEC 2017 f29 is now read."""
    copies = tmp_path / "input_data_2017"
    copies.mkdir()
    for file in FILES_OF_F29:
        shutil.copy(files.folder() / copies.name / file, copies)
    monkeypatch.setattr(files, "folder", lambda: tmp_path)
    return copies


@pytest.mark.parametrize("damage", DAMAGES)
@pytest.mark.parametrize("file", FILES_OF_F29)
def test_a_missing_or_damaged_file_is_named_when_the_study_is_read(copied_files, file, damage):
    study = copied_files / "study.yaml"
    study.write_text(
        "seeds: 2\nstop: {evaluations: 100}\nalgorithms: {DE: {type: de}}\n"
        "problems: {cec: {suite: cec2017, functions: [29], dimensions: 30}}"
    )
    load_study(study)
    DAMAGES[damage](copied_files / file)
    expected = f"{file} is {'missing' if damage == 'is missing' else 'damaged'}.*pip install"
    with pytest.raises(StudyError, match=expected):
        load_study(study)
    with pytest.raises(StudyError, match=expected):
        optimize("de", "cec2017.f29", dimensions=30, stop={"evaluations": 100})


@pytest.mark.parametrize("line_end", [b"\n", b"\r\n", b"\r"])
def test_line_ends_do_not_matter(copied_files, line_end):
    before = files.read(2017, 29, 30)
    for path in copied_files.iterdir():
        path.write_bytes(line_end.join(path.read_bytes().splitlines()))
    for found, expected in zip(files.read(2017, 29, 30), before, strict=True):
        np.testing.assert_array_equal(found, expected)


@pytest.mark.parametrize("named", ["", "input_data_2017"])
def test_the_data_may_come_from_a_folder_without_minionpy(tmp_path, monkeypatch, named):
    expected, copies = files.read(2017, 1, 10), tmp_path / "input_data_2017"
    copies.mkdir()
    for file in ("shift_data_1.txt", "M_1_D10.txt"):
        shutil.copy(files.folder() / copies.name / file, copies)
    for module in (files, functions):
        monkeypatch.setattr(module, "find_spec", lambda _: None)
    keys = {"dimensions": 10, "stop": {"evaluations": 10}}
    with pytest.raises(StudyError, match=r"pip install minionpy\. Or set SWARMSTUDY_CEC_DATA"):
        optimize("de", "cec2017.f1", **keys)

    monkeypatch.setenv("SWARMSTUDY_CEC_DATA", str(tmp_path / named))
    np.testing.assert_array_equal(files.read(2017, 1, 10).rotations, expected.rotations)
    assert "minionpy" not in optimize("de", "cec2017.f1", **keys).versions
    with pytest.raises(StudyError, match="SWARMSTUDY_CEC_DATA must name"):
        optimize("de", "cec2014.f1", **keys)
