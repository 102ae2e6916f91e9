"""Code that marks no generations must not look slow by iteration, or pass for fully described."""

import pytest
from support.whole_study import carry_out

from swarmstudy.analysis.aggregate import read_runs
from swarmstudy.analysis.analyse import analyse
from swarmstudy.report.figures import generations, progress, samples
from swarmstudy.report.tables import formatted_tables

CODE = """
import numpy as np

def named(func, lb, ub, dim=99, size=5, step=0.7):
    while True:
        func(np.random.uniform(lb, ub, (size, dim)))

def wrapped(problem, rng, **parameters):
    while True:
        problem(rng.uniform(problem.lower, problem.upper))

def marked(problem, rng):
    while True:
        problem(rng.uniform(problem.lower, problem.upper))
        problem.next_iteration()

def in_batches(problem, rng):
    named(problem, problem.lower, problem.upper, problem.dimensions)
"""


@pytest.fixture(scope="module")
def done(tmp_path_factory):
    names = "named", "wrapped", "marked", "in_batches"
    keys = {
        "seeds": 2,
        "stop": {"evaluations": 1500},
        "algorithms": {name: {"type": f"a.py:{name}"} for name in names},
        "problems": {"p": {"function": "sphere", "dimensions": 2}},
        "figures": {"boxes_at": [2, 5], "generations": True, "samples": True},
    }
    study = carry_out(tmp_path_factory.mktemp("calls") / "study", keys, {"a.py": CODE}).study
    return study, analyse(study, read_runs(study))


def test_figures_by_iteration_leave_it_out_and_say_so(done):
    boxes, curves = (kind.select(*done, done[0].problems[0]) for kind in (progress, generations))
    assert boxes.looks == [look for look, *_ in curves.curves]
    assert [look.label for look in boxes.looks] == ["marked", "in_batches"]
    for figure in progress.draw(boxes), generations.draw(curves):
        assert "no generations: named and wrapped" in " ".join(figure.axes[-1].get_xlabel().split())


def test_its_samples_are_coloured_by_the_share_of_the_run(done):
    title, runs = samples.select(*done, done[0].problems[0])
    assert len(runs[0].points) == 1500
    figure = samples.draw((title, runs))
    assert figure.axes[-1].get_xlabel() == "Share of the run"


def test_the_tables_say_what_is_known(done):
    tables = formatted_tables(*done)
    named, wrapped, *_ = (row[2].text for row in tables["parameters"].rows)
    assert (named, wrapped) == ("size\u00a0=\u00a05, step\u00a0=\u00a00.7", "its defaults")
    assert tables["parameters"].note == "Any other setting of wrapped is at its default."
    assert "For named and wrapped, these are calls of the function." in tables["iterations"].note
