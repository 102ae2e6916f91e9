"""One interpreter for many trials, the test of its connection, and the bridge's MATLAB branch."""

import re

import numpy as np
import pytest
from support.other_kinds import ONE_BY_ONE, with_stand_in, written
from support.project import SWARMSTUDY, Project
from support.trials import search_of

from swarmstudy.study_file.reader import load_study
from swarmstudy.system.errors import SwarmstudyError
from swarmstudy.system.processes import call_in_process
from swarmstudy.trial.child.matlab import interpreter
from swarmstudy.trial.runner.run_trial import run_trial

pytestmark = pytest.mark.octave

DRAW = "fobj(lb + (ub - lb) .* rand(1, dim));"


@pytest.fixture(autouse=True)
def starts(tmp_path, monkeypatch):
    """Put the stand-in on the PATH, and return a function that counts its starts."""
    with_stand_in(monkeypatch)
    monkeypatch.setenv("STAND_IN_STARTS", str(file := tmp_path / "starts"))
    monkeypatch.setenv(interpreter.TRANSPORT, "")
    monkeypatch.setenv("NUMBERS", str(tmp_path / "numbers"))
    yield lambda: len(file.read_text().split())
    interpreter.close_idle()


def settings_of(folder, code, files=None, **study):
    written(folder, {"A.m": f"function A(fobj, lb, ub, dim)\n{code}\nend\n"} | (files or {}))
    Project(folder, **{"algorithms": {"A": {"type": "A.m"}}, "stop": {"evaluations": 5}} | study)
    return load_study(folder / "study.yaml").settings["A", "sphere"]


def in_turn_and_apart(settings):
    """Return three trials that follow each other, and the same with an interpreter for each."""
    in_turn = [search_of(run_trial(settings, seed)) for seed in range(3)]
    apart = []
    for seed in range(3):
        interpreter.close_idle()
        apart.append(search_of(run_trial(settings, seed)))
    return in_turn, apart


def process_numbers(folder):
    return (folder / "numbers").read_text().split()


NOTES_ITS_PROCESS = "n = fopen(getenv('NUMBERS'), 'a'); fprintf(n, '%d ', getpid()); fclose(n);\n"
LEAVES_STATE = """global seen
persistent here
assert(isempty(seen) && isempty(here) && counted() == 1 && isempty(evalin('base', 'who')));
assert(~isfile('saved') && ~exist('far') && numel(fopen('all')) <= 2);
assert(warning('query', 'a:b').state, 'on');
seen = 1; here = 1; assignin('base', 'left', 1); warning('error', 'a:b');
fopen('saved', 'w'); addpath('lib'); far(); cd('lib');
while true, fobj(rand(1, dim) + randn(1, dim)); end"""
HELPERS = {
    "counted.m": "function n = counted()\npersistent calls\ncalls = [calls, 1]; n = numel(calls);",
    "lib/far.m": "function far()\nend",
}


@pytest.mark.parametrize("transport", ["", "files"])
@pytest.mark.parametrize("name", ["octave", "matlab"])
def test_one_interpreter_serves_all_and_nothing_passes(tmp_path, monkeypatch, name, transport):
    monkeypatch.setenv(interpreter.TRANSPORT, transport)
    code = NOTES_ITS_PROCESS + LEAVES_STATE
    in_turn, apart = in_turn_and_apart(settings_of(tmp_path, code, HELPERS, interpreter=name))
    assert in_turn == apart and in_turn[0] != in_turn[1]
    assert len(set(process_numbers(tmp_path))) == 1 + 3


@pytest.mark.parametrize(
    "code",
    [
        "persistent n\nmlock(); n = [n, 1]; seen = numel(n);",
        "setenv('SEEN', [getenv('SEEN') 'x']); seen = numel(getenv('SEEN'));",
        """eval('putenv("SEEN", [getenv("SEEN") "x"]);'); seen = numel(getenv('SEEN'));""",
        "setappdata(0, 'n', [getappdata(0, 'n'), 1]); seen = numel(getappdata(0, 'n'));",
        "seen = max_recursion_depth(); max_recursion_depth(seen + 1);",
        "seen = 1 + ~exist('primes'); rmpath(fileparts(which('primes')));",
    ],
)
def test_it_starts_anew_after_what_a_reset_cannot_undo(tmp_path, code):
    in_turn, apart = in_turn_and_apart(settings_of(tmp_path, f"{code}\nfobj(seen * rand(1, dim));"))
    assert in_turn == apart


@pytest.mark.parametrize(
    ("loop", "is_kept"),
    [
        (f"for k = 1:99, try, {DRAW} catch, end, end", True),
        (f"cellfun(@(k) {DRAW[:-1]}, cell(1, 99), 'ErrorHandler', @(varargin) 0);", True),
        (f"while true, try, {DRAW} catch, end, end", False),
        (f"try, while true, {DRAW} end, catch, while true, end, end", False),
    ],
)
def test_the_budget_is_exact_whatever_the_code_catches(tmp_path, monkeypatch, loop, is_kept):
    if not is_kept:
        monkeypatch.setitem(interpreter.SECONDS_TO_RESET, "octave", 0.3)
    plain = settings_of(tmp_path / "plain", f"while true, {DRAW} end")
    catching = settings_of(tmp_path, NOTES_ITS_PROCESS + loop)
    for seed in range(2):
        assert search_of(run_trial(catching, seed)) == search_of(run_trial(plain, seed))
    assert (len(set(process_numbers(tmp_path))) == 1) == is_kept


def test_an_error_costs_no_start_and_is_not_told_again(tmp_path, starts):
    code = f"{DRAW} if dim == 3 && rand < 0.5, error('unlucky'); end"
    settings, endings = settings_of(tmp_path, code, interpreter="matlab"), []
    for seed in range(8):
        try:
            endings.append(run_trial(settings, seed)["stop_reason"])
        except SwarmstudyError as error:
            endings.append(str(error))
    assert set(endings) == {"returned", "A.m, line 2: unlucky"}
    assert starts() == 1


@pytest.mark.parametrize("vectorized", [False, True])
def test_a_function_over_files_as_they_fill_up(run, monkeypatch, vectorized):
    files = {"F.m": "function f = F(x)\nf = max(x, [], 2);"}
    large = {"dimensions": 900, "bounds": [-1, 1], "evaluations": 1500}
    monkeypatch.setenv(interpreter.TRANSPORT, "files")
    trial = run("de", "F.m", files, vectorized=vectorized, **large)
    assert search_of(trial) == search_of(run("de", np.max, **large))


def test_a_request_that_spans_several_files(run, monkeypatch):
    monkeypatch.setenv(interpreter.TRANSPORT, "files")
    text = "function A(fobj, dim)\nX = rand(400 + 4e5 * (dim == 3), dim);\n"
    text += "f = fobj(X); assert(dim ~= 3 || isequal(f, X(:, 2))); fobj(X(1, :));"
    trial = run("A.m", lambda x: x[:, 1], {"A.m": text}, 10**6, vectorized=True)
    assert trial.evaluations == 400_401


@pytest.mark.parametrize("pipes", ["silent", "refused"])
def test_without_named_pipes_it_says_so_and_uses_files(tmp_path, monkeypatch, capsys, pipes):
    settings = settings_of(tmp_path, f"while true, {DRAW} end", interpreter="matlab")
    usual = search_of(run_trial(settings, 0))
    interpreter.close_idle()
    assert "has not answered" not in capsys.readouterr().err
    monkeypatch.setenv("STAND_IN_PIPES", pipes)
    monkeypatch.setattr(interpreter, "SECONDS_TO_ANSWER", 2)
    assert search_of(run_trial(settings, 0)) == usual
    assert "MATLAB has not answered through named pipes" in capsys.readouterr().err


def test_a_start_has_a_time_limit(monkeypatch):
    monkeypatch.setenv("STAND_IN_DELAY", "600")
    monkeypatch.setattr(interpreter, "SECONDS_TO_START", 1)
    with pytest.raises(SwarmstudyError, match="MATLAB has not answered in 1 s"):
        interpreter.acquire("matlab")


def test_the_users_startup_file_moves_and_adds_nothing(tmp_path, monkeypatch):
    written(tmp_path / "mine", {"unseen.m": "function x = unseen(dim)\nx = ones(1, dim);"})
    monkeypatch.setenv("STAND_IN_STARTUP", f"addpath('{tmp_path}/mine'); cd('/')")
    assert run_trial(settings_of(tmp_path, DRAW, interpreter="matlab"), 0)["evaluations"] == 1
    with pytest.raises(SwarmstudyError, match="'unseen' undefined"):
        run_trial(settings_of(tmp_path, "fobj(unseen(dim));", interpreter="matlab"), 0)


def test_strings_parfor_and_the_global_stream(tmp_path):
    code = f"""addpath(string('lib')); far(); pool = parpool(4);
reset(RandStream.getGlobalStream, 1); stream = RandStream.getGlobalStream(); stream.reset(2);
parfor (k = 1:min(2, 9), max(1, 4))\n{DRAW}\nend\nparfor (k = [1, 2]), {DRAW} end\ndelete(pool);"""
    habits = settings_of(tmp_path, code, HELPERS, interpreter="matlab")
    plain = settings_of(tmp_path / "plain", f"for k = 1:4, {DRAW} end", interpreter="matlab")
    assert search_of(run_trial(habits, 0)) == search_of(run_trial(plain, 0))


def test_the_generators_that_are_supplied(tmp_path):
    """The stand-in does not load the statistics package. Bounds are five standard errors."""
    code = """n = 40000; near = @(found, wanted, spread) assert(found, wanted, 0.025 * spread);
assert(~isempty(strfind(which('unifrnd'), 'toolbox')));
x = unifrnd(2, 5, n, 1); near([mean(x), std(x), min(x), max(x)], [3.5, sqrt(0.75), 2, 5], 1);
x = random('Normal', 2, 5, [1, n]); near([mean(x), std(x)], [2, 5], 5);
x = exprnd(3, n, 1); near([mean(x), median(x)], [3, 3 * log(2)], 3);
assert(unique(unidrnd(3, 1, 99)), 1:3); assert(size(normrnd([1 2], 1)), [1 2]);
assert(size(unifrnd(0, 1, 3)), [3 3]);
x = mvnrnd([1 2], [4 -1; -1 1], n); near([mean(x); cov(x)], [1 2; 4 -1; -1 1], 6);
assert(sort(randsample(5, 5)), (1:5)'); assert(sort(randsample([7 8], 2)), [7 8]);
near(mean(randsample([0 1], n, true, [1 3])), 0.75, 0.5);
assert(sortrows(datasample(magic(3), 3, 'Replace', false)), sortrows(magic(3)));
near(mean(datasample([0 1], n, 'Weights', [1 3])), 0.75, 0.5);
assert(datasample([4 5 6], 1, 'Replace', false, 'Weights', [0 1 0]), 5);
fobj(unifrnd(lb, ub));"""
    assert run_trial(settings_of(tmp_path, code, interpreter="matlab"), 0)["evaluations"] == 1


def de_in_matlab(folder, **study):
    entry = {"type": "de.m", "population": 10}
    project = Project(folder, algorithms={"A": entry}, interpreter="matlab", **study)
    project.write("de.m", ONE_BY_ONE)
    return project


def test_a_study_starts_it_once_for_each_job_and_tunes_it(tmp_path, starts):
    project = de_in_matlab(tmp_path, tuning={"runs": 12, "ranges": {"A": {"population": [5, 20]}}})
    said = project.run_trials().output
    jobs = int(re.search(r"in (\d+) jobs", said)[1])
    assert starts() == 2 + jobs + 1  # with the connection's test, the rehearsal and the tuning
    assert {trial["versions"]["MATLAB"] for trial in project.trials().values()} == {"R2099a"}
    assert not [f for f in project.results.glob(".swarmstudy/tunings/*") if "fail" in f.read_text()]


def test_a_study_tests_the_pipes_only_once(tmp_path, starts):
    project = de_in_matlab(tmp_path, seeds_per_job=1)
    project.environment["STAND_IN_PIPES"] = "refused"
    assert "MATLAB has not answered through named pipes" in project.run_trials().output
    assert starts() == 3 + 3


def test_no_time_limit_on_the_users_code_includes_the_start(monkeypatch):
    monkeypatch.setenv("STAND_IN_DELAY", "6")
    assert call_in_process(interpreter.versions, "matlab", seconds=4) == {"MATLAB": "R2099a"}


def test_a_check_starts_it_once(tmp_path, starts):
    said = de_in_matlab(tmp_path).call(SWARMSTUDY, "check", "study.yaml").output
    assert "could not be probed" not in said
    assert starts() == 1


def test_a_clusters_job_gets_more_memory_unless_the_study_says_how_much(tmp_path):
    project = de_in_matlab(tmp_path)
    assert load_study(tmp_path / "study.yaml").resources.memory_mb == 4000
    project.save(resources={"memory_mb": 1000})
    assert load_study(tmp_path / "study.yaml").resources.memory_mb == 1000
