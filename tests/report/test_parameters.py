"""The table of settings reads like a paper's, and passes no part off as the whole."""

import pytest
from support.results import invented, really_run

from swarmstudy.report.latex import escape
from swarmstudy.report.symbols import Symbol
from swarmstudy.report.tables.parameters import parameters


def table_of(folder, **algorithms):
    problems = {"p": {"function": "sphere", "dimensions": 2}}
    study = {"seeds": 1, "stop": {"evaluations": 1000}, "problems": problems}
    return parameters(*invented(folder, lambda a, p, seed: 1.0, algorithms=algorithms, **study))


def settings(table):
    return [row[2].text.replace("\u00a0", " ") for row in table.rows]


def test_only_the_settings_that_act_are_given_and_as_symbols(tmp_path):
    table = table_of(
        tmp_path,
        DE={"type": "de", "preset": "standard", "population": 40},
        GA={"type": "ga"},
        Newcomers={"type": "de", "immigrants": 0.2},
        CMA={"type": "cma_es"},
    )
    de, _, newcomers, _ = texts = settings(table)
    assert de.startswith("N = 40, F = 0.5, CR = 0.9")
    assert "immigrant" not in de and "immigrants = 0.2" in newcomers
    assert not any("none" in text.lower() or "_" in text for text in texts)
    assert escape(table.rows[0][2].text).startswith("$N$~=~40, $F$~=~0.5, $\\mathit{CR}$~=~0.9")
    assert table.note == "N: population size."


def test_a_librarys_defaults_are_values_and_no_file_is_named(tmp_path):
    study, findings = really_run(
        tmp_path,
        "def run(problem, rng, w_max=0.9, step_size=2, cut=None): problem([0, 0])",
        seeds=1,
        stop={"evaluations": 50},
        algorithms={"Own": {"type": "own.py:run"}, "Set": {"type": "scipy.l_bfgs_b", "maxcor": 5}},
        problems={"p": {"function": "sphere", "dimensions": 2}},
    )
    table = parameters(study, findings)
    assert table.rows[0][1].text == "own code"
    assert escape(table.rows[0][2].text) == r"$w_{\mathrm{max}}$~=~0.9, step size~=~2"
    assert "maxcor = 5" in settings(table)[1]
    assert table.note == "Any other setting of Set is at its default."


@pytest.mark.parametrize(
    ("name", "symbol"),
    [("c1", ("c", "1")), ("alpha", ("α", "")), ("CR", ("CR", "")), ("step", None), ("lb", None)],
)
def test_a_name_is_a_symbol_only_beyond_doubt(name, symbol):
    assert Symbol.from_variable_name(name) == symbol


def test_nothing_reads_as_what_it_is_not(tmp_path):
    study, findings = really_run(
        tmp_path,
        "def anneal(problem, rng, T=500, cap=5): problem([0, 0])\n"
        "def breed(problem, rng, max_iter=7): problem([0, 0])",
        seeds=1,
        stop={"evaluations": 50},
        algorithms={
            "SA": {"type": "own.py:anneal", "cap": None},
            "GA": {"type": "own.py:breed"},
            "CMA": {"type": "pycma.cma"},
        },
        problems={"p": {"function": "sphere", "dimensions": 2}},
    )
    table = parameters(study, findings)
    assert settings(table)[:2] == ["T = 500, cap: none", "T = 7"]
    assert "σ = 0.3 of the start range's width" in settings(table)[2]
    assert "T: iterations; for SA, as in its code." in table.note
