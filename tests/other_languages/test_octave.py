"""Single trials of algorithms and functions in `.m` files."""

import re

import numpy as np
import pytest
from support.trials import Spy, search_of

from swarmstudy.system.errors import SwarmstudyError

pytestmark = pytest.mark.octave

UNEVEN = [[0, 1], [10, 12], [-7, -4]]
DRAWS = "for i = 1:5, fobj(lb + (ub - lb) .* rand(1, dim)); end"


@pytest.fixture
def algorithm(run):
    """The code's first line is line 2 of its file."""

    def algorithm(code, function="sphere", more="", files=None, **settings):
        text = f"function A(fobj, lb, ub, dim{more})\n{code}\nend\n"
        return run("A.m", function, {"A.m": text} | (files or {}), **settings)

    return algorithm


def test_the_budget_is_exact_past_try_and_catch(algorithm):
    spy = Spy()
    trial = algorithm("while true, try, fobj(9 * ub); catch, end, end", spy, evaluations=150)
    assert len(spy.points) == trial.evaluations == trial.clipped == 150
    assert re.fullmatch(r"\d+\.\d+\.\d+", trial.versions["Octave"])


@pytest.mark.parametrize("size", [1, 3])
@pytest.mark.parametrize("points", ["rows", "columns"])
def test_a_square_matrix_is_read_as_the_code_means_it(algorithm, points, size):
    turn = "'" if points == "columns" else ""
    code = f"""X = lb + (ub - lb) .* (1:3)' / 4;
f = fobj(X{turn}, 17){turn};
assert(f, [fobj(X(1, :)); fobj(X(2, :)'); fobj(sparse(X(3, :)))]);"""
    spy, (lower, upper) = Spy(), np.transpose(UNEVEN[:size])
    assert algorithm(code, spy, bounds=UNEVEN[:size], dimensions=size).form["points"] == points
    assert np.array_equal(spy.points, [lower + (upper - lower) * k / 4 for k in (1, 2, 3) * 2])


def test_columns_are_seen_in_code_that_cannot_run_in_13_dimensions(algorithm):
    code = "assert(mod(dim, 3) == 0); fobj(lb' + rand(dim, 3));"
    assert algorithm(code).form["points"] == "columns"


def test_with_only_square_matrices_it_asks(algorithm):
    code, spy = "fobj(zeros(dim) + lb' + (1:dim) / 100);", Spy()
    with pytest.raises(SwarmstudyError, match=r"A.m, line 2: .* 13 × 13 matrix.*`problem.columns`"):
        algorithm(code)
    algorithm(code, spy, bounds=UNEVEN, parameters={"fobj": "problem.columns"})
    assert spy.points[0].tolist() == [0.01, 10.01, -6.99]


@pytest.mark.parametrize(
    ("code", "form"),
    [
        ("fobj(lb + (ub - lb) .* rand(size(lb)));", "row"),
        ("fobj(lb + (ub - lb) * rand(3, dim));", "number"),  # a row would pass, in 3-D
        ("x = zeros(dim, 1); x(:) = lb + rand(dim, 1); x(dim) = ub(dim); fobj(x);", "column"),
        # With rows, these two would raise no error either.
        ("fobj(lb * ones(dim, 1) + (ub - lb) * ones(dim, 1) .* rand(dim, 20));", "number"),
        ("for i = 1:9, fobj(b(1) + (b(2) - b(1)) * rand(1, dim)); end", "number"),
    ],
)
def test_bounds_come_as_the_code_needs_them(algorithm, code, form):
    pair = {"more": ", b", "parameters": {"b": "problem.bounds"}} if "b(2)" in code else {}
    assert algorithm(code, **pair).form["bounds"] == form


def test_parameters_arrive_as_data(algorithm):
    text = "'); error(\"é\\n"
    parameters = {
        "a": 0.1 + 0.2,
        "b": [[1, 2, 3], [4, 5, 6]],
        "c": text,
        "s": {"on": True, "none": None, "mixed": [1, "x"], "n": "problem.dimensions", "e": ""},
        "varargin": [7, "y"],
    }
    code = f"""assert(a == 0.1 + 0.2); assert(b, [1 2 3; 4 5 6]);
assert(double(c), {list(text.encode())});
assert(s, struct('on', true, 'none', [], 'mixed', {{{{1, 'x'}}}}, 'n', dim, 'e', ''));
assert(islogical(s.on)); assert(varargin, {{7, 'y'}}); fobj(ub);"""
    assert algorithm(code, more=", a, b, ~, c, s, varargin", parameters=parameters).evaluations == 1


def test_last_arguments_may_be_left_out_if_it_counts_them(algorithm):
    code = "if nargin < 5, scale = 0.5; end, fobj(scale * ub);"
    assert algorithm(code, more=", scale").best_x == [1.5] * 3


HABITS = """clc; close all; figure; h = plot(1:3); h.LineWidth = 2; hold on; set(gca, 'a', 1);
w = waitbar(0, 'x'); close(w); delete(w); y = ylim; y(2); pause; keyboard; tidy(); disp('chat');
own = fopen('saved.txt', 'w'); fclose all; assert(isempty(fopen(own))); fclose('all');
delete('saved.txt'); assert(~isfile('saved.txt')); fclose(fopen('saved.txt', 'w'));
rande('state', 1);
rand('state', sum(100 * clock)); randn('seed', 3); rng('shuffle'); rng default
RandStream.setGlobalStream(RandStream('mt19937ar', 'seed', 1));
state = rng; first = rand; rng(state); assert(rand == first); rng(state);
"""


def test_habits_do_no_harm(algorithm, tmp_path):
    files = {"tidy.m": "function tidy()\nclear all\nend"}
    trial = algorithm(f"{DRAWS}\n{HABITS}{DRAWS}", files=files)
    assert search_of(trial) == search_of(algorithm(f"{DRAWS}\n{DRAWS}"))
    assert not (tmp_path / "saved.txt").exists()


def test_every_generator_follows_the_seed(algorithm):
    def draws(seed):
        spy = Spy()
        code = "x = zeros(1, dim); x(1:5) = [rand, randn, rande, randg(2), randp(1e6)]; fobj(x);"
        algorithm(code, spy, seed=seed, dimensions=5, bounds=[-1e7, 1e7])
        return spy.points[0]

    first, again, *others = map(draws, [2**32 - 1, 2**32 - 1, 2**32 - 2, 0])
    assert (first == again).all()
    assert (first != others).all()


def test_toolbox_functions(algorithm):
    code = """assert(tansig([-1 2]), 2 ./ (1 + exp([2 -4])) - 1, 1e-15); assert(logsig(0), 0.5);
assert(normr([3 4; 0 0]), [0.6 0.8; sqrt([0.5 0.5])], 1e-15); assert(normc([3; 4]), [0.6; 0.8]);
[v, i] = mink([5 NaN 1 3], 2); assert([v; i], [1 3; 3 4]);
[v, i] = maxk([5 1; NaN 2; 7 0], 2); assert([v i], [7 2 3 2; 5 1 1 1]);
assert(sort(ceil(7 * lhsdesign(7, 3))), repmat((1:7)', 1, 3));
assert(unique(randsrc(9, 9))', [-1 1]); assert(mean(randsrc(1, 1e4, [0 1; 0.2 0.8])), 0.8, 0.02);
fobj(unifrnd(lb, ub));"""
    assert algorithm(code).evaluations == 1


def test_rng_may_be_a_variable_in_another_function(algorithm):
    code = "rng('shuffle'); fobj(width(lb, ub) / 5);\nend\nfunction w = width(lb, ub)\n"
    code += "for j = 1:numel(lb), rng(j) = ub(j) - lb(j); w(j) = rng(j); end"
    assert algorithm(code).best_x == [1, 1, 1]


@pytest.mark.parametrize("place", ["'{}/lib'", "genpath('../lib')", "fullfile('..', 'lib')"])
def test_a_folder_that_it_adds_to_its_path_is_watched_or_not_found(run, tmp_path, place):
    def trial(value):
        files = {
            "a/A.m": f"function A(fobj, dim)\naddpath({place.format(tmp_path)});\nfobj(far(dim));",
            "lib/far.m": f"function x = far(dim)\nx = {value} * ones(1, dim);",
        }
        return run("a/A.m", files=files)

    if "fullfile" in place:
        with pytest.raises(SwarmstudyError, match="'far' undefined"):
            trial(1)
    else:
        one, two = trial(1), trial(2)
        assert (one.best_value, two.best_value, one.key == two.key) == (3, 12, False)


def test_odd_names_of_files_and_folders(run):
    name = "it's a $(folder); é/NA-v2 final.m"
    text = "function NA(fobj, dim)\nfobj(interp1([0 1], [0 2], ones(1, dim) / 2));\nend"
    assert run(name, files={name: text}).best_x == [1, 1, 1]


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("x = (1;", r"A.m, line 2: syntax error"),
        ("broken();", r"(?s)broken.m, line 3: syntax error.*called from A.m, line 2"),
        ("\nlevy(3);", r"(?s)A.m, line 3: 'levy' undefined.*put levy.m beside A.m"),
        ("deep();", r"There is utils/deep.m. Copy it beside A.m"),
        ("load('table.txt');", r"(?s)A.m, line 2: .*List table.txt under `data`"),
        ("fobj(ub); try, fobj(sqrt(lb)); catch, end", "A.m, line 2: .* a complex point"),
        (
            "fobj(ub); try, fobj(1); catch, end",
            r"A.m, line 2: .* 1 × 1 matrix. It takes a point of",
        ),
        ("fobj(ub); fobj([]);", r"A.m, line 2: .* 0 × 0 matrix"),
        ("fobj(ub); fobj({ub});", "A.m, line 2: .* a cell in place of a point"),
        ("fobj(ub); x = input('How many?');", "A.m, line 2: "),
        ("fobj(ub); kill(getpid(), 9);", "running A.m, was ended by SIGKILL"),
        ("x = 1;", "never called the function"),
    ],
)
def test_errors_name_the_users_file_and_line(algorithm, code, message):
    files = {"broken.m": "function broken()\n\nx = ];", "utils/deep.m": "", "table.txt": "1"}
    with pytest.raises(SwarmstudyError, match=message) as caught:
        algorithm(code, files=files)
    assert "swarmstudy" not in str(caught.value)


def cost(x):
    return abs(x[0] - 1) + 2 * x[1] * x[1] - x[2]


PROBLEMS = {
    "cost.m": "function f = cost(x)\nf = abs(x(:, 1) - 1) + 2 * x(:, 2) .* x(:, 2) - x(:, 3);",
    "limits.m": "function [c, ceq] = limits(x)\nc = [x(:, 1), -x(:, 2)];\nceq = x(:, 3) - 1;",
    "all3.m": "function [f, g, h] = all3(x)\nf = cost(x);\n[g, h] = limits(x);",
    "only_c.m": "function [c, ceq] = only_c(x)\nc = limits(x);\nceq = [];",
}
LIMITS = {"constraints": lambda x: [x[0], -x[1]], "equalities": lambda x: [x[2] - 1]}


@pytest.mark.parametrize("vectorized", [False, True])
@pytest.mark.parametrize(
    "named",
    [
        {"function": "cost.m"},
        {"function": "cost.m", "constraints": "only_c.m"},
        {"function": "cost.m", "constraints": "limits.m", "equalities": "limits.m"},
        {"function": "all3.m", "constraints": "all3.m", "equalities": "./all3.m"},
    ],
)
def test_a_function_gives_the_trial_that_python_does(run, named, vectorized):
    in_python = run("de", cost, **{key: LIMITS[key] for key in named.keys() & LIMITS.keys()})
    trial = run("de", files=PROBLEMS, vectorized=vectorized, **named)
    assert search_of(trial) == search_of(in_python)
    assert trial.get("constraints") == in_python.get("constraints")
    assert "Octave" in trial.versions


def test_an_algorithm_and_a_function_both_in_octave(algorithm):
    trial = algorithm(DRAWS, "cost.m", files=PROBLEMS, constraints=LIMITS["constraints"])
    assert search_of(trial) == search_of(algorithm(DRAWS, cost, constraints=LIMITS["constraints"]))


def test_a_function_has_its_data_its_own_seeding_and_no_past(run):
    text = """function f = F(x)
persistent calls
calls = [calls, 1]; rand('state', 5); a = rand; rand('state', 5);
f = load('../tables/shift.txt') + (rand - a) - numel(calls);
if numel(calls) == 100, dlmwrite('../tables/shift.txt', 0); end"""
    files = {"code/F.m": text, "tables/shift.txt": "7"}
    trials = [run("de", "code/F.m", given, data="tables") for given in (files, {})]
    assert [trial.best_value for trial in trials] == [-93, -93]


@pytest.mark.parametrize(
    ("body", "settings", "message"),
    [
        ("f = x(4);", {}, r"F.m, line 2: .*out of bound"),
        ("f = sqrt(-1);", {}, "F.m: output 1 must be real numbers; it is complex"),
        ("f = 'a';", {}, "it is a char"),
        ("f = x;", {}, "F.m must return one real number"),
        ("f = sum(x);", {"vectorized": True}, r"a row for each of its \d+ points.*sum\(x, 2\)"),
        ("f = x <= 0; h = [];", {"function": cost, "constraints": "F.m"}, "not true or false"),
        ("f = 0; h = x;", {"function": cost, "constraints": "F.m"}, "under both `constraints` and"),
    ],
)
def test_a_function_that_fails(run, body, settings, message):
    with pytest.raises(SwarmstudyError, match=message):
        run(
            "de", files={"F.m": f"function [f, h] = F(x)\n{body}"}, **{"function": "F.m"} | settings
        )
