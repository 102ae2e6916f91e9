"""Studies with a tuning, and a way to run that in this process."""

import json

from swarmstudy.study_file.reader import load_study
from swarmstudy.tuning.search import run_once, tune
from swarmstudy.workflow.plan.planner import make_plan

# It evaluates one point, which is the nearer to the origin the nearer `aim` is to 0.37. So that is
# the best value on any function that rises from the origin. The files in the working directory let
# a test count its runs, stall the fifth, and move the best value behind the keys' back.
PLANTED = """
import os, time
from pathlib import Path

def optimize(problem, rng, aim=0.9, mode="good"):
    with open("begun", "a") as notes:
        notes.write("x")
    while len(Path("begun").read_text()) == 5 and Path("hold").exists():
        Path("stalled").touch()
        time.sleep(0.05)
    if mode == "raise":
        raise ValueError("a bad mode")
    if mode == "crash":
        os.abort()
    best = float(Path("best").read_text()) if Path("best").exists() else 0.37
    miss = abs(aim - best) + (mode != "good") + 0.001 * rng.random()
    problem([miss] * problem.dimensions)
"""

PLANTED_STUDY = {
    "seeds": 3,
    "stop": {"evaluations": 10},
    "algorithms": {"Own": {"type": "own.py:optimize"}},
    "problems": {"sphere": {"function": "sphere", "dimensions": 3}},
    "tuning": {"runs": 12, "ranges": {"Own": {"aim": [0, 1]}}},
}


def planted(folder, **changes):
    (folder / "own.py").write_text(PLANTED)
    study = PLANTED_STUDY | {"output": str(folder / "results")} | changes
    (folder / "study.yaml").write_text(json.dumps(study))
    return load_study(folder / "study.yaml")


def runner(tuning):
    def run(problem, values, seed):
        settings = tuning.problems[problem].with_values(values)
        try:
            return run_once(settings, seed)
        except ValueError as error:
            return {"failure": str(error)}

    return run


def tune_all(study):
    """The history of each tuning, whose files are then where a run would leave them."""
    return [
        tune(planned.tuning, study.output / planned.path, runner(planned.tuning))
        for planned in make_plan(study)[0].tunings
    ]
