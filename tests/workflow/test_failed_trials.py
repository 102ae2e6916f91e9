"""Trials that raise, crash or hang: what they cost, what is said, and when they run again."""

import json
import os
import signal

import psutil
import pytest
from support.project import SWARMSTUDY, WINDOWS, Project, grid, is_alive, press_ctrl_c, wait_until
from support.results import read_table

import swarmstudy

# It notes each seed that it begins. Its argument says how each seed fails.
UNRELIABLE = """
import faulthandler, errno, os, signal, subprocess, sys, time

def optimize(problem, rng, **fates):
    seed = rng.bit_generator.seed_seq.entropy
    with open("begun", "a") as notes:
        notes.write(f"{seed} ")
    problem(problem.lower)
    fate = fates.get(f"seed_{seed}", fates.get("always"))
    if fate == "raise":
        raise ValueError(f"step {seed} is wrong")
    if fate == "crash":
        faulthandler._read_null()
    if fate == "exit":
        os._exit(0)
    if fate == "hang":
        time.sleep(999)
    if fate == "quit":
        sys.exit(0)
    if fate == "kill":
        os.kill(os.getpid(), signal.SIGKILL)
    if fate == "disk":
        try:
            raise OSError(errno.ENOSPC, "No space left on device")
        except OSError as error:
            raise RuntimeError("cannot save") from error
    if fate == "killed in a shell":
        subprocess.run("sh -c 'kill -9 $$'; exit $?", shell=True, check=True)
    if fate == "missing":
        import not_on_this_node
    if fate == "busy":
        import numpy
        while True: numpy.mean(problem.lower); numpy.std(problem.lower)
    if fate == "terminated program":
        subprocess.run(["sh", "-c", "kill -TERM $$"], check=True)
    while True:
        problem(rng.uniform(problem.lower, problem.upper))
"""


def unreliable(folder, fates, **study):
    algorithms = {"Own": {"type": "own.py:optimize", **fates}, "RS": {"type": "random_search"}}
    project = Project(folder, **{"algorithms": algorithms, "seeds": 6} | study)
    project.write("own.py", UNRELIABLE)
    return project


def begun(project):
    """The seeds since the last call."""
    notes = project.folder / "begun"
    seeds = sorted(map(int, notes.read_text().split()))
    notes.write_text("")
    return seeds


FOUR_WAYS = {"seed_0": "raise", "seed_2": "crash", "seed_3": "hang", "seed_4": "exit"}


def test_a_failed_trial_costs_only_itself_and_the_message_says_what_next(tmp_path):
    project = unreliable(tmp_path, FOUR_WAYS, timeout=1)
    outcome = project.run(succeeds=False)
    assert outcome.written == grid("Own", "sphere", [1, 5]) | grid("RS", "sphere", range(6))
    details, summary = outcome.output.split("4 trials failed:")
    assert "Own on sphere, seed 0: ValueError: step 0 is wrong" in details
    cause = "an access violation" if WINDOWS else "SIGSEGV"
    assert f"Own on sphere, seed 2: a crash ({cause})" in details
    assert "Own on sphere, seed 3: it ran past the timeout of 1 s" in details
    assert "Own on sphere, seed 4: a crash (exit status 0)" in details
    assert [line for line in details.splitlines() if "File" in line] == [
        f'  File "{tmp_path / "own.py"}", line 11, in optimize',
        f'  File "{tmp_path / "own.py"}", line 13 in optimize',
        f'  File "{tmp_path / "own.py"}", line 17 in optimize',
    ]
    assert "on_failure: worst" in summary and "swarmstudy report study.yaml" in summary
    assert not (project.results / "tables").exists()


@pytest.mark.slow
def test_seeds_that_all_fail_alike_are_given_up_and_told_once(tmp_path):
    project = unreliable(tmp_path, {"always": "raise"}, seeds=30, seeds_per_job=4)
    output = project.run_trials("--cores=1", succeeds=False).output
    assert len(begun(project)) == 5
    assert output.count("Traceback") == 1
    assert "25 more were not tried" in output


@pytest.mark.slow
def test_seeds_are_not_given_up_beside_one_that_finished(tmp_path):
    project = unreliable(tmp_path, {"always": "quit", "seed_0": "well"}, seeds=9, seeds_per_job=1)
    project.run_trials("--cores=1", succeeds=False)
    assert begun(project) == list(range(9))
    project.run_trials("--cores=1", succeeds=False)
    assert begun(project) == list(range(1, 9))


@pytest.mark.slow
def test_worst_ranks_failed_trials_and_tries_them_again_only_after_a_change(tmp_path):
    project = unreliable(tmp_path, FOUR_WAYS, timeout=1, on_failure="worst")
    assert "4 trials of Own failed" in project.run().output
    assert read_table(project.results / "tables/failures.csv").to_numpy().tolist() == [
        ["Own", "sphere", 0, "exception", "ValueError: step 0 is wrong"],
        ["Own", "sphere", 2, "crash", "a crash (SIGSEGV)"],
        ["Own", "sphere", 3, "timeout", "it ran past the timeout of 1 s"],
        ["Own", "sphere", 4, "crash", "a crash (exit status 0)"],
    ]
    assert "Of these 12 runs, 4 failed" in (project.results / "report.html").read_text()
    assert set(swarmstudy.load(project.results).convergence.query("algorithm == 'Own'").seed) == {
        1,
        5,
    }

    begun(project)
    project.run_trials()
    assert begun(project) == []
    project.save(timeout=0.5)
    project.run_trials()
    assert begun(project) == [0, 2, 3, 4]


@pytest.mark.slow
def test_what_else_makes_a_failed_trial_run_again(tmp_path):
    project = unreliable(tmp_path, {"seed_1": "raise"}, seeds=3, on_failure="worst")
    project.run_trials()
    begun(project)
    project.study["algorithms"]["Renamed"] = project.study["algorithms"].pop("Own")
    project.save()
    project.run()
    assert read_table(project.results / "tables/failures.csv")["algorithm"].tolist() == ["Renamed"]
    begun(project)
    project.run_trials("--forceall")
    assert begun(project) == [0, 1, 2]

    project.save(on_failure="stop")
    project.run(succeeds=False)
    assert begun(project) == [1]
    project.edit("own.py", '== "raise"', '== "never"')
    project.run()
    assert not (project.results / "tables/failures.csv").exists()


@pytest.mark.slow
def test_an_edit_to_the_helper_behind_a_crash_makes_the_trial_run_again(tmp_path):
    project = Project(tmp_path, algorithms={"Own": {"type": "own.py:go"}}, on_failure="worst")
    late = "__import__('sys').path.append('lib'); __import__('sol' + 'ver').FINE or os.abort()"
    project.write(
        "own.py", f"import os\ndef go(problem, rng):\n    problem(problem.lower)\n    {late}\n"
    )
    (tmp_path / "lib").mkdir()
    project.write("lib/solver.py", "FINE = False\n")
    project.run_trials()
    assert project.run_trials().written == set()
    project.write("lib/solver.py", "FINE = True\n")
    project.run_trials()
    assert [trial["stop_reason"] for trial in project.trials().values()] == ["returned"] * 3


@pytest.mark.slow
@pytest.mark.posix
def test_a_kill_or_a_full_disk_is_not_the_algorithms_failure(tmp_path):
    fates = {
        "seed_0": "kill",
        "seed_1": "disk",
        "seed_2": "terminated program",
        "seed_4": "killed in a shell",
    }
    project = unreliable(tmp_path, fates, seeds=5, on_failure="worst")
    outcome = project.run(succeeds=False)
    assert outcome.written == {"Own/sphere/3"} | grid("RS", "sphere", range(5))
    assert "never ranks as a failed trial" in outcome.output


def terminate(process):
    os.killpg(process.pid, signal.SIGTERM)


@pytest.mark.slow
@pytest.mark.parametrize("stop", [press_ctrl_c, pytest.param(terminate, marks=pytest.mark.posix)])
def test_a_stopped_run_stores_no_failure(tmp_path, stop):
    project = unreliable(tmp_path, {"seed_1": "hang"}, on_failure="worst")
    with project.started(SWARMSTUDY, "run", "study.yaml") as process:
        wait_until(lambda: project.path("Own/sphere/0").exists(), process)
        wait_until(lambda: "1" in (tmp_path / "begun").read_text(), process)
        stop(process)
        process.communicate(timeout=30)
    assert not [name for name, trial in project.trials().items() if "failure" in trial]


@pytest.mark.slow
def test_code_that_cannot_be_imported_is_no_failed_trial(tmp_path):
    project = unreliable(tmp_path, {}, on_failure="worst")
    project.edit("own.py", "def optimize", "1 / 0\ndef optimize")
    outcome = project.run(succeeds=False)
    assert "Own on sphere, while its code was loaded: ZeroDivisionError" in outcome.output
    assert outcome.written == grid("RS", "sphere", range(6))

    project = unreliable(tmp_path, {"always": "missing"}, on_failure="worst")
    outcome = project.run(succeeds=False)
    assert "ModuleNotFoundError" in outcome.output and outcome.written == set()


@pytest.mark.slow
def test_a_busy_hang_is_always_a_timeout(tmp_path):
    project = unreliable(tmp_path, {"always": "busy"}, seeds=25, timeout=0.05, on_failure="worst")
    project.run_trials()
    causes = [
        trial["failure"]["cause"] for trial in project.trials().values() if "failure" in trial
    ]
    assert causes == ["timeout"] * 25


BY_NAME = """
import os, numpy as np

def go(fobj, lb, ub, dim, iterations):
    if np.random.random() == UNLUCKY: os.abort()
    for _ in range(iterations):
        fobj(np.random.uniform(lb, ub))
"""


@pytest.mark.slow
def test_with_worst_a_fault_of_the_rehearsals_seed_costs_only_that_seed(tmp_path):
    algorithms = {"Own": {"type": "own.py:go", "iterations": "fit_budget"}}
    project = Project(tmp_path, algorithms=algorithms, on_failure="worst", seeds=[0])
    spy = "open('first', 'w').write(str(np.random.random()))"
    project.write("own.py", BY_NAME.replace("if np.random.random() == UNLUCKY: os.abort()", spy))
    project.run_trials()
    project.write("own.py", BY_NAME.replace("UNLUCKY", (tmp_path / "first").read_text()))
    project.save(seeds=3)
    project.run_trials()
    spent = {trial["seed"]: trial["evaluations"] for trial in project.trials().values()}
    assert spent == {0: None, 1: 300, 2: 300}


# Each gets stuck, or crashes, at the first point whose second coordinate is over 3.
FUNCTIONS = """
import ctypes, os, re, subprocess, sys, numpy as np

def in_python(x):
    while x[1] > 3: pass
    return 0.0

def in_c_with_the_lock(x):
    if x[1] > 3: re.match("(a+)+$", "a" * 99 + "b")
    return 0.0

def in_a_program(x):
    if x[1] > 3:
        sleeper = [sys.executable, "-c", "import time; time.sleep(999)"]
        program = subprocess.Popen(sleeper, start_new_session=True)
        with open("programs", "a") as notes: notes.write(f"{program.pid} ")
        program.wait()
    return 0.0

def crashes(x):
    if x[1] > 3: os.abort()
    return 0.0

def raises(x):
    return 1 / int(x[1] <= 3)

def crashes_after_a_search_of_its_own(x):
    import swarmstudy
    swarmstudy.optimize("de", lambda y: y @ y, bounds=[7, 8], dimensions=2, stop={"evaluations": 9})
    return crashes(x)

def calm(x):
    return 0.0
"""
JITTED = """
import numba

@numba.njit
def cost(x):
    total = 1.0
    while x[1] > 3 and total > 0: total += x[1] ** 2
    return total
"""
SEEN = (
    "def cost(x):\n    with open('seen', 'a') as f: f.write(f'{x.tolist()}\\n')\n    return 0.0\n"
)


def own_problem(function, **keys):
    return {"function": function, "dimensions": 2, "bounds": [-5, 5], **keys}


def failures_at_the_first_bad_point(project):
    """Check the point against those that a harmless function is given. Return the causes."""
    project.write("seen.py", SEEN)
    project.study["problems"]["seen"] = own_problem("seen.py:cost")
    project.save(algorithms={"RS": {"type": "random_search"}}, seeds=1, on_failure="worst")
    project.run_trials()
    seen = (project.folder / "seen").read_text().splitlines()
    point = next(line for line in seen if json.loads(line)[1] > 3)
    assert point != seen[0]
    failures = {t["problem"]: t["failure"] for t in project.trials().values() if "failure" in t}
    for failure in failures.values():
        assert failure["detail"].endswith(f"The point was x = {point}")
    return {problem: failure["cause"] for problem, failure in failures.items()}


@pytest.mark.slow
def test_a_timeout_ends_a_function_wherever_it_is_stuck_and_names_the_point(tmp_path):
    causes = dict.fromkeys(["in_python", "in_c_with_the_lock", "in_a_program"], "timeout")
    causes |= {"crashes": "crash", "raises": "exception"}
    problems = {name: own_problem(f"m.py:{name}") for name in causes}
    problems["constraint"] = own_problem("m.py:calm", constraints="m.py:crashes")
    project = Project(tmp_path, problems=problems, timeout=1)
    project.write("m.py", FUNCTIONS)
    assert failures_at_the_first_bad_point(project) == causes | {"constraint": "crash"}
    (program,) = map(int, (tmp_path / "programs").read_text().split())
    assert not psutil.pid_exists(program) or not is_alive(psutil.Process(program))


@pytest.mark.slow
@pytest.mark.parametrize("variable", ["UNUSED", "SWARMSTUDY_NO_FORK"])
def test_compiling_does_not_count_and_a_search_within_the_function_does_not_mislead(
    tmp_path, variable
):
    problems = {
        "jitted": own_problem("jitted.py:cost", timeout=0.3),
        "nested": own_problem("m.py:crashes_after_a_search_of_its_own"),
    }
    project = Project(tmp_path, problems=problems)
    project.environment[variable] = "1"
    project.write("m.py", FUNCTIONS)
    project.write("jitted.py", f"import time; time.sleep(1)\n{JITTED}")
    assert failures_at_the_first_bad_point(project) == {"jitted": "timeout", "nested": "crash"}


@pytest.mark.octave
def test_a_timeout_ends_octave_and_leaves_none_of_its_files(tmp_path):
    project = Project(tmp_path, problems={"stuck": own_problem("stuck.m", timeout=1)})
    project.write("stuck.m", "function y = stuck(x)\n  while x(2) > 3, end\n  y = 0;\nend\n")
    (tmp_path / "tmp").mkdir()
    project.environment["TMPDIR"] = str(tmp_path / "tmp")
    assert failures_at_the_first_bad_point(project) == {"stuck": "timeout"}
    assert not list((tmp_path / "tmp").glob("swarmstudy-*"))


@pytest.mark.slow
def test_a_timeout_ends_built_in_code_and_equal_problems_keep_their_own(tmp_path):
    ball = {"function": "rastrigin", "dimensions": 100}
    project = Project(
        tmp_path,
        algorithms={"DE": {"type": "de"}},
        problems={"hurried": ball | {"timeout": 0.01}, "patient": ball},
        stop={"evaluations": 10_000_000},
        seeds=1,
        on_failure="worst",
    )
    project.run_trials()
    reasons = {trial["problem"]: trial["stop_reason"] for trial in project.trials().values()}
    assert reasons == {"hurried": "failure", "patient": "evaluations"}
    assert project.run_trials().written == set()


@pytest.mark.slow
@pytest.mark.posix
def test_suspended_time_counts_neither_for_the_timeout_nor_as_processor_time(tmp_path):
    problems = {"slow": own_problem("m.py:cost")}
    study = {"algorithms": {"RS": {"type": "random_search"}}, "stop": {"evaluations": 20}}
    project = Project(tmp_path, problems=problems, timeout=6, **study)
    project.write("on", "")
    project.write(
        "m.py",
        "import time\ndef cost(x):\n    open('on', 'a').write('x'); time.sleep(0.05); return 0.0",
    )
    with project.started(SWARMSTUDY, "run", "study.yaml") as process:
        wait_until(lambda: len((tmp_path / "on").read_text()) >= 10, process)
        os.killpg(process.pid, signal.SIGSTOP)
        psutil.wait_procs([psutil.Process(process.pid)], timeout=9)
        os.killpg(process.pid, signal.SIGCONT)
        output, _ = process.communicate(timeout=120)
    assert "Wall times cannot be trusted: 1 run" in output
    first = read_table(project.results / "tables/trials.csv").iloc[0]
    assert first["seconds"] > 9 and first["cpu_seconds"] < 1


@pytest.mark.slow
def test_a_timeout_covers_a_rehearsal(tmp_path):
    project = Project(tmp_path, algorithms={"Own": {"type": "own.py:go"}}, timeout=1)
    project.write("own.py", "def go(fobj, lb, ub, dim):\n    fobj(lb)\n    while True: pass\n")
    output = project.run(succeeds=False).output
    assert "Own cannot run on sphere: it ran past the timeout of 1 s" in output
    assert 'own.py", line 3 in go' in output


@pytest.mark.slow
def test_a_setting_that_hangs_fails_and_is_tried_again_with_another_timeout(tmp_path):
    code = (
        "import time\ndef go(problem, rng, pause=0):\n    time.sleep(pause); problem(problem.lower)"
    )
    tuning = {"runs": 4, "ranges": {"Own": {"pause": [1.0, 1.5]}}}
    project = Project(
        tmp_path, algorithms={"Own": {"type": "own.py:go"}}, tuning=tuning, timeout=0.5
    )
    project.write("own.py", code)

    def failures():
        (file,) = project.results.glob(".swarmstudy/tunings/*")
        return {json.loads(line).get("failure") for line in file.read_text().splitlines()}

    project.run_trials()
    assert failures() == {None, "it ran past the timeout of 0.5 s"}
    project.save(timeout=30)
    project.run_trials()
    assert failures() == {None}


EVERY_OUTPUT = {
    "figures": {
        **dict.fromkeys(["generations", "coordinates", "samples", "surfaces", "diversity"], True),
        "boxes_at": [0, 5],
    },
    "export": ["ioh"],
    "audit": ["centre_bias"],
    "on_failure": "worst",
}
PICKY = """
def optimize(problem, rng, bad):
    if rng.bit_generator.seed_seq.entropy in bad: raise ValueError("=1+1 <b> \\udce9")
    while problem.next_iteration():
        problem(rng.uniform(problem.lower, problem.upper, (10, problem.dimensions)))

def broken(x): raise KeyError("always")
"""


@pytest.mark.slow
@pytest.mark.parametrize("stop", [{"evaluations": 300, "error": 0.1}, {"iterations": 30}])
def test_every_output_is_made_though_some_or_all_trials_fail(tmp_path, stop):
    algorithms = {
        "Some": {"type": "own.py:optimize", "bad": [0]},
        "All": {"type": "own.py:optimize", "bad": [0, 1, 2]},
        "DE": {"type": "de", "population": 10},
    }
    problems = {
        "sphere": {"function": "sphere", "dimensions": 2},
        "spring": {"function": "spring"},
        "bbob": {"function": "bbob.f1", "dimensions": 2},
        "broken": own_problem("own.py:broken", optimum=0),
    }
    project = Project(tmp_path, algorithms=algorithms, problems=problems, stop=stop, **EVERY_OUTPUT)
    project.write("own.py", PICKY)
    output = project.run().output
    assert "no finite value" not in output and "Warning" not in output
    assert read_table(project.results / "tables/ranks.csv")["algorithm"].tolist() == [
        "DE",
        "Some",
        "All",
    ]
    assert "=1+1 <b>" not in (project.results / "report.html").read_text()
    for file in project.results.glob("export/ioh/Some/**/*.json"):
        runs = [run for each in json.loads(file.read_text())["scenarios"] for run in each["runs"]]
        assert runs[0]["evals"] >= max(run["evals"] for run in runs) or "broken" in file.name
    assert "Partial report" in project.call(SWARMSTUDY, "report", "study.yaml").output
