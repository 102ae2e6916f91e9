"""MATLAB scripts, globals and structs, against the same code edited by hand."""

import re

import numpy as np
import pytest
import yaml
from support.other_kinds import written
from support.project import Project
from support.trials import Spy

from swarmstudy import StudyError
from swarmstudy.system.errors import SwarmstudyError

octave = pytest.mark.octave
UNEVEN = [[0, 1], [10, 12], [-7, -4]]

SETTINGS = """%{
nVar = 1;
%}
clc; clear all; mex cost.cpp -DWINDOWS
CostFunction = @(x) Sphere(x);   % nVar = 2
nVar = 10; VarSize = [1 nVar];
VarMin = ...
    -10;
VarMax = 10;
MaxIt = 1000;
disp('MaxIt = 3; end')
"""
LOOP = """It = 1;
while It <= MaxIt
    x = VarMin + (VarMax - VarMin) .* rand(VarSize) / It;
    if It > 1, CostFunction(x(1:end)); else CostFunction(x'); end
    It = It + 1;
end
"""
SCRIPT = f"{SETTINGS}{LOOP}\nfunction y = Sphere(x)\nerror('its own');\nend\n"
BY_HAND = (
    f"function by_hand(CostFunction, nVar, VarMin, VarMax, MaxIt)\nVarSize = [1 nVar];\n{LOOP}"
)
ENTRY = {
    "CostFunction": "problem",
    "VarMin": "problem.lower",
    "VarMax": "problem.upper",
    "nVar": "problem.dimensions",
    "MaxIt": "fit_budget",
}
DRAW = "(lb + (ub - lb) .* rand(1, dim));"
BOX = {"lb": "problem.lower", "ub": "problem.upper", "dim": "problem.dimensions"}


@pytest.mark.parametrize(
    ("text", "entry"),
    [
        (SCRIPT, ENTRY),
        (
            "function A()\ndown = -3; up = 3; n = 4; It = 1; Nit = 50;\n"
            "dim = 3;\nmy_cost(1);\nfunction y = my_cost(x)",
            {"my_cost": "problem", "down": BOX["lb"], "up": BOX["ub"], "dim": BOX["dim"]}
            | {"Nit": "fit_budget"},
        ),
        (
            "fhd = @cec17_func; runs = 51; fistar = [100 200];\n"
            "for D = [10 30]\nmax_nfes = 1e4 * D;\n"
            "a = -9 * ones(1, D); b = 9 * ones(1, D);\nfor func = 1:30\nend\nend",
            {"fhd": "problem", "a": BOX["lb"], "b": BOX["ub"], "D": BOX["dim"]}
            | {"max_nfes": "problem.budget", "runs": 1, "func": 1, "fistar": "-1e+300"},
        ),
    ],
)
def test_the_proposed_entry(run, text, entry):
    with pytest.raises(StudyError) as caught:
        run("A.m", files={"A.m": text})
    assert yaml.safe_load(re.search(r"\{type: .*\}", str(caught.value))[0]) == {
        "type": "A.m",
        **entry,
    }


@pytest.mark.parametrize(
    ("text", "entry", "message"),
    [
        ("\nfunction A(N, D, fobj)", {}, "nothing fills `N` and `D` of A.m, line 2"),
        (
            "function A(fobj, opts)\nopts.x = opts.lb * opts.w;\nfobj(opts.x)",
            {},
            r"opts: \{lb: problem.lower, w: \?\}",
        ),
        ("function A(N, T, fobj)", {}, r"\{type: A.m, N: \?, T: fit_budget\}"),
        (SCRIPT, ENTRY | {"nPop": 3}, "unknown parameter 'nPop'"),
        (SCRIPT, ENTRY | {"rand": 3}, r"`rand` is a function or a module \(A.m, line 14\)"),
        ("", {}, "nothing gives A.m the function"),
    ],
)
def test_refusals(run, text, entry, message):
    with pytest.raises(StudyError, match=message):
        run("A.m", files={"A.m": text}, parameters=entry)


@octave
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_a_script_gives_the_search_of_the_edited_code(run, tmp_path, line_end):
    (tmp_path / "A.m").write_bytes(text := SCRIPT.replace("\n", line_end).encode())
    spy, other = Spy(), Spy()
    trial = run("A.m", spy, bounds=UNEVEN, seed=4, parameters=ENTRY)
    files = {"by_hand.m": BY_HAND}
    run("by_hand.m", other, files, bounds=UNEVEN, seed=4, parameters={"MaxIt": 100})
    assert np.array_equal(spy.points, other.points) and trial.parameters["MaxIt"] == 100
    assert (tmp_path / "A.m").read_bytes() == text


@octave
def test_an_error_in_a_script_has_the_users_line(run):
    with pytest.raises(SwarmstudyError, match=r"^B.m, line 2: the function was given a 1 × 2"):
        run("B.m", files={"B.m": "\ncost([1, 2]);"}, parameters={"cost": "problem"})
    with pytest.raises(SwarmstudyError, match=r"A.m, line 14: 'levy' undefined"):
        run("A.m", files={"A.m": SCRIPT.replace("rand(", "levy(")}, parameters=ENTRY)


@octave
@pytest.mark.parametrize(
    ("code", "entry", "point"),
    [
        ("a = 1; b = 2 * a; a = a + 1; c = a", {"a": 0.5}, [1.5, 1, 1.5]),
        ("[a, b] = deal(1, 2); c = load('missing')", {"b": 3, "c": 0}, [1, 3, 0]),
        ("if 0, a = 1; else, a = 2; a = a + 1; end, b = a; c = a;", {"a": -1}, [0, 0, 0]),
        ("switch 2\ncase 1\na = 1;\ncase 2\na = 2;\nend\nb = a; c = 0;", {"a": 3}, [3, 3, 0]),
        ("switch 3\ncase 1\na = 1;\nend\nb = a; c = 0;", {"a": 3}, [3, 3, 0]),
        ("if (1) a = 1; else a = 2; end\nb = a; c = 0;", {"a": 3}, [3, 3, 0]),
        ("for a=[5 6] b=a; c=0; end", {"a": 3}, [3, 3, 0]),
        ("a = from_global(); b = own_g(); c = 0;", {"g": 3}, [3, -1, 0]),
        ("b = 0; c = 0;\nfor (a = [5 6])\nb = b + 1;\nend", {"a": 2}, [2, 1, 0]),
        ("o.k = 1; o.m = 2 * o.k; a = o.k; b = o.m; c = 0;", {"o": {"k": -1}}, [-1, -2, 0]),
        ("o = struct('k', 1, 'm', 2); a = o.k; b = o.m; c = 0;", {"o.k": 3}, [3, 2, 0]),
        ("o = made(); a = o.k; o.k = o.k + 1; b = o.m; c = o.k;", {"o.k": -1}, [-1, -2, 0]),
        ("clear all\na = from_global(); b = from_global(); c = 0;", {"g": 1}, [1, 2, 0]),
        ("global g\ng = 9; a = from_global(); b = g; c = 0;", {"g": 1}, [1, 2, 0]),
        ("settings; b = 2 * a; c = 0;", {"a": 1}, [1, 2, 0]),
        ("a = from_caller; b = 0; c = 0;", {"from_caller": 2}, [2, 0, 0]),
        ("a = 1; a = [a, numel(t)]; b = a(2); a = 0; c = 0;", {"t": "';%"}, [0, 3, 0]),
    ],
)
def test_a_value_takes_effect_at_the_first_assignment(run, code, entry, point):
    search = f"lb = 0; ub = 1; dim = 2;\nfor k = 1:20, cost{DRAW} end"
    files = {
        "A.m": f"{code}\n{search}\ncost([a, b, c, zeros(1, dim - 3)]);",
        "made.m": "function o = made()\no.k = 1;\no.m = 2 * o.k;",
        "from_global.m": "function v = from_global()\nglobal g\nv = g;\ng = g + 1;",
        "own_g.m": "function g = own_g()\ng = -1;",
        "settings.m": "a = 5;",
    }
    spy = Spy()
    run("A.m", spy, files, parameters=entry | BOX | {"cost": "problem"})
    assert spy.points[-1].tolist() == point


@octave
@pytest.mark.parametrize(
    "files",
    [
        {"cost.m": "function [y, z] = cost(x)\nerror('its own');"},
        {"private/cost.m": "function [y, z] = cost(x)\nerror('its own');"},
        {"tail": "\nfunction [y, z] = cost(x)\nerror('its own');"},
        {},
    ],
)
def test_a_function_that_is_called_by_name(run, files):
    text = f"function A(lb, ub, dim)\n[y, z] = cost{DRAW}\nassert(z == 0);\n"
    text += f"feval('cost', ub, 7);{files.get('tail', '')}"
    assert run("A.m", files=files | {"A.m": text}, parameters={"cost": "problem"}).evaluations == 2


@octave
@pytest.mark.parametrize("bounds", [[[-2, 3]] * 3, UNEVEN])
def test_a_forgotten_size_does_not_pass_as_a_matrix_of_points(run, bounds):
    text = f"dim = 10; lb = -5; ub = 5;\nfor k = 1:20, f = cost{DRAW} end"
    entry = {"cost": "problem", "lb": BOX["lb"], "ub": BOX["ub"]}
    with pytest.raises(SwarmstudyError) as caught:
        run("A.m", files={"A.m": text}, bounds=bounds, parameters=entry)
    assert "dim: problem.dimensions}" in "".join(caught.value.__notes__)


@octave
def test_a_field_is_fitted_and_a_start_is_a_column_if_need_be(run):
    text = "function A(o)\nfor k = 1:o.rounds\no.cost(o.x0 + rand(o.n, 1) / 9);\nend"
    fields = {"rounds": "fit_budget", "x0": "problem.start", "n": BOX["dim"], "cost": "problem"}
    spy = Spy()
    trial = run("A.m", spy, {"A.m": text}, parameters={"o": fields})
    assert (trial.parameters["o"]["rounds"], len(spy.points)) == (100, 100)
    assert np.ptp(spy.points, axis=0).max() < 1 / 9


@octave
def test_a_study_with_a_script_that_is_scaled_and_tuned(tmp_path):
    text = "cost = @(x) x; lb = 0; ub = 1; dim = 2; o.rounds = 5; o.step = 0.5;\n"
    text += "one = load('tables\\one.txt');\nfor k = 1:o.rounds\n"
    text += "cost(lb + (ub - lb) * rand(1, dim) * o.step * one / numel(ub));\nend"
    entry = BOX | {"type": "A.m", "cost": "problem", "o.rounds": "fit_budget"}
    project = Project(
        tmp_path,
        seeds=2,
        data=["tables"],
        algorithms={"A": entry, "DE": {"type": "de"}},
        tuning={"runs": 12, "ranges": {"A": {"o.step": [0, 2]}}},
    )
    project.save(problems=project.study["problems"] | {"spring": {"function": "spring"}})
    written(tmp_path, {"A.m": text, "tables/one.txt": "1"})
    said = project.run().output
    assert "The entry sets lb (line 1), ub (line 1)" in said
    trials = project.trials()
    assert trials["A/spring/0"]["form"]["bounds"] == "scaled"
    tuning = next(project.results.glob(".swarmstudy/tunings/*")).read_text("utf-8")
    steps = re.findall(r'"o.step": ?([\d.]+)', tuning)
    assert {float(step) % 1 for step in steps} - {0}  # the code's own 0.5 shows that it is real
    page = (project.results / "report.html").read_text("utf-8")
    assert re.search(r"For A on [Ss]pring.*every variable was scaled", page)
