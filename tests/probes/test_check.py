"""`swarmstudy check` finds each trait that is planted, and nothing in a sound algorithm."""

import json
import shutil
import subprocess
from pathlib import Path

import pandas as pd
import pytest
from support.project import CHECKOUT, SWARMSTUDY

from swarmstudy.probes import examination
from swarmstudy.probes.command import check
from swarmstudy.probes.traits import PROBES
from swarmstudy.system.errors import SwarmstudyError

NAMES = list(PROBES)
OWN = "planted.py:search"


@pytest.fixture
def examined(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))  # so that the check's own is undone
    shutil.copy(Path(__file__).with_name("planted.py"), tmp_path)

    def examined(algorithms, *labels):
        study = {
            "output": str(tmp_path / "out"),
            "seeds": 2,
            "stop": {"evaluations": 100},
            "algorithms": algorithms,
            "problems": {"own": {"function": "model.py:f", "dimensions": 3, "bounds": [0, 1]}},
        }
        (tmp_path / "model.py").write_text("def f(x): raise SystemExit('never to be called')")
        (tmp_path / "study.yaml").write_text(json.dumps(study))
        check(tmp_path / "study.yaml", labels)
        return pd.read_csv(tmp_path / "out/tables/check.csv", dtype=str, keep_default_na=False)

    return examined


def command_in(folder):
    command = [SWARMSTUDY, "check", "study.yaml"]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True).stdout


def with_(table, found):
    return set(table["probe"][table["found"] == found])


@pytest.mark.slow
def test_the_sound_algorithm_has_no_finding_and_is_examined_again_only_after_an_edit(
    examined, tmp_path, capfd
):
    entries = {"<b>Mine": {"type": OWN}, "DE": {"type": "de"}}
    table = examined(entries)
    assert list(table.columns) == ["algorithm", "probe", "found", "detail"]
    assert (set(table["algorithm"]), with_(table, "False")) == ({"<b>Mine"}, set(NAMES))
    assert "&lt;b&gt;Mine" in (tmp_path / "out/check.html").read_text()
    said = capfd.readouterr().out
    assert "Examining" in said and "nobody wants" not in said

    assert examined(entries).equals(table)
    assert "Examining" not in capfd.readouterr().out
    code = tmp_path / "planted.py"
    code.write_text(code.read_text().replace("trait=None", 'trait="repeats"'))
    # In a process of its own, since one process reads each source file once.
    assert "It tries points again" in command_in(tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize("trait", NAMES)
def test_a_planted_trait_is_found(examined, trait, tmp_path):
    table = examined({"Mine": {"type": OWN, "trait": trait}})
    # Steps that shrink to nothing end by trying one point over and over.
    assert {trait} <= with_(table, "True") <= {trait, "repeats" if trait == "stalls" else trait}
    of_changes = {"origin", "units", "value_offset", "value_scale"}
    assert with_(table, "") == (of_changes if trait == "unrepeatable" else set())
    assert (tmp_path / "out/check.html").read_text().count("<img") == len(with_(table, "True"))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("trait", "reason"),
    [
        ("raises", 'raise ValueError("a negative fitness")'),
        ("dies", "ended with SIGABRT"),
        ("hangs", "did not answer for 2 s"),
    ],
)
def test_a_probe_that_fails_says_why_and_the_others_go_on(examined, monkeypatch, trait, reason):
    monkeypatch.setattr(examination, "SILENT_SECONDS", 2 if trait == "hangs" else 60)
    table = examined({"Mine": {"type": OWN, "trait": trait}})
    assert (with_(table, ""), with_(table, "True")) == ({"value_offset"}, set())
    assert reason in table.set_index("probe")["detail"]["value_offset"]


@pytest.mark.slow
def test_the_thesiss_abc_does_far_worse_on_negative_values(examined):
    entries = {"Thesis": {"type": "abc", "fitness": "reciprocal"}, "CMA": {"type": "cma_es"}}
    table = examined(entries, "thesis", "CMA").set_index(["algorithm", "probe"])
    detail = table["detail"]["Thesis", "value_offset"]
    assert "near the optimum were made negative" in detail
    assert int(detail.split(" times as large")[0].split()[-1].replace(",", "")) > 100
    assert set(table["found"]["CMA"]) == {"False"}  # the page shows it as the sound one


@pytest.mark.slow
def test_a_search_that_has_hardly_begun_is_not_cleared(examined, tmp_path):
    (tmp_path / "brief.py").write_text(
        "def search(problem, rng):\n"
        "    for _ in range(5): problem(rng.uniform(problem.lower, problem.upper))"
    )
    entries = {"Brief": {"type": "brief.py:search"}, "Crowd": {"type": "gwo", "population": 3000}}
    table = examined(entries, *entries)
    assert with_(table, "False") == set()
    details = table.set_index(["algorithm", "probe"])["detail"]
    assert "at most 5 of its 3,000" in details["Brief", "ignores_seed"]
    assert "3,000 points at once" in details["Crowd", "ignores_seed"]
    assert "No probe found anything" not in (tmp_path / "out/check.html").read_text()


@pytest.mark.slow
def test_our_rounding_does_not_disturb_a_search_by_gradients(examined):
    assert "origin" in with_(examined({"Gradients": {"type": "scipy.l_bfgs_b"}}), "False")


def test_values_for_single_problems_are_said_to_be_left_out(examined, capfd):
    examined({"DE": {"type": "de", "per_problem": {"own": {"F": 0.9}}}})
    assert "none of `per_problem`" in capfd.readouterr().out


def test_what_cannot_be_examined_is_refused(examined, tmp_path):
    (tmp_path / "runs.csv").write_text("problem,fitness\nown,1.5\n")
    entries = {"Mine": {"type": OWN}, "Old": {"results": "runs.csv"}}
    with pytest.raises(SwarmstudyError, match="Did you mean 'Mine'"):
        examined(entries, "Mien")
    with pytest.raises(SwarmstudyError, match="Old are imported"):
        examined(entries, "Old")


@pytest.mark.octave
def test_matlab_code(tmp_path):
    shutil.copytree(CHECKOUT / "examples/matlab_algorithm", tmp_path, dirs_exist_ok=True)
    command_in(tmp_path)
    [file] = tmp_path.glob("**/tables/check.csv")
    found = pd.read_csv(file).set_index("probe")["found"]
    assert found.notna().all() and not found["unrepeatable"]
