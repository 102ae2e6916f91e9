"""Small runs of every component of built-in code, as digests of their results.

results.json holds each digest as the first release to get that run right gave it.
"""

import hashlib
import json
import tempfile
import warnings
from functools import partial
from pathlib import Path

from swarmstudy import algorithms, functions, optimize, rivals

HERE = Path(__file__).parent
STORED = HERE / "results.json"
KEYS = ("best_value", "best_x", "error", "evaluations", "iterations", "stop_reason", "trace")
# Release 0.1.0 had no constraints, and `optimize` records no history.
LATER_KEYS = ("violation", "constraints", "equalities")
STUDY_KEYS = ("optimum", "success", "clipped", "parameters", "history", "samples")
STUDIES = {
    "study.yaml": "made_by_0_2_0/study.yaml",
    "recorded.yaml": "made_by_0_2_0/recorded.yaml",
    "rare_cases": "rare_cases/study.yaml",
    "diversity": "rare_cases/diversity.yaml",
    "by_name": "other_languages/by_name.yaml",
    "octave": "other_languages/octave.yaml",
    "unedited": "other_languages/unedited.yaml",
    "octave script": "other_languages/script.yaml",
}
OPTIONS = [
    ("ga", {"mutation": "gaussian", "mutation_rate": 0.5, "local_search": 2}),
    ("de", {"immigrants": 0.3, "stall": 1, "forced_gene": False}),
    ("pso", {"topology": "von_neumann", "repulsion": 0.5, "updates": "one_by_one"}),
    ("pso", {"topology": "global", "inertia": 0.7, "draws": "per_particle", "max_velocity": 0.2}),
    ("pso", {"sharing": "when_leading"}),
    ("abc", {"modification_rate": 0.4, "limit": 2}),
    ("abc", {"fitness": "reciprocal"}),
    ("gsa", {"K": 3}),
    ("cma_es", {"restarts": 2}),
    ("spc_pnx", {"children": 4}),
]
# mealpy has hundreds, and the adapter treats them alike.
OF_MEALPY = ("OriginalPSO", "OriginalGWO", "OriginalDE")
# Tiny finite differences would turn a CPU's last bits into its first digits.
STEADIER = {"scipy.dual_annealing": {"no_local_search": True}, "scipy.l_bfgs_b": {"eps": 0.1}}


def own_algorithm(problem, rng):
    while True:
        problem(rng.uniform(1.1 * problem.lower, problem.upper))
        problem(rng.uniform(problem.lower, problem.upper, (3, problem.dimensions)))


def own_function(x):
    return abs(x[0] - 1) + x[1] * x[1]


def needs_octave(case):
    return case.startswith("octave ")


def cases():
    """By name, a function that runs the case and returns its digest."""
    return dict([*_algorithms(), *_functions(), *_rivals(), *_studies()])


def _algorithms():
    problems = [
        ("rastrigin", {"dimensions": 7, "shift": 0.1, "stop": {"evaluations": 4000}}),
        ("shekel", {"stop": {"iterations": 30}}),
        ("inverted_sphere", {"dimensions": 2, "stop": {"evaluations": 4000, "error": 0.1}}),
        (own_function, {"dimensions": 2, "bounds": [-3, 3], "stop": {"evaluations": 500}}),
    ]
    for algorithm, options in [(a, {}) for a in [*algorithms.names(), own_algorithm]] + OPTIONS:
        for function, settings in problems:
            names = [getattr(code, "__name__", code) for code in (algorithm, function)]
            run = partial(_trial, algorithm, function, parameters=options, **settings)
            yield " ".join([*names, *options]), run


def _functions():
    for name in functions.all_names():
        function = functions.lookup(name)
        size = 10 if 10 in function.dimensions else function.dimensions[0]
        settings = {"dimensions": size, "stop": {"evaluations": 300}}
        run = partial(_trial, "de", name, exact=bool(function.kernel), **settings)
        yield f"de {name} {size}", run
        if function.has_instances:
            yield f"de {name} {size} instance", partial(run, instance=200_000)


def _rivals():
    usual = {"exact": False, "stop": {"evaluations": 150}}
    for library in rivals.libraries():
        names = OF_MEALPY if library == "mealpy" else rivals.adapter(library).names()
        for name in (f"{library}.{name}" for name in names):
            settings = usual | {"dimensions": 3, "parameters": STEADIER.get(name)}
            yield f"{name} rosenbrock", partial(_trial, name, "rosenbrock", **settings)
    # One coordinate is fixed, and the search ends or comes to rest, and is begun again.
    settings = {"bounds": [[-3, 3], [1, 1]], "exact": False, "stop": {"evaluations": 400}}
    for name in ("scipy.nelder_mead", "minion.NelderMead"):
        yield f"{name} restarts", partial(_trial, name, "rastrigin", **settings)


def _trial(algorithm, function, exact=True, **settings):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The bounds of trial fix coordinate")
        return digest_of_trial(optimize(algorithm, function, seed=3, **settings), exact)


def _studies():
    """For what only a study has, and for users' code in all its forms."""
    from swarmstudy.study_file.reader import load_study

    for file, path in STUDIES.items():
        study = load_study(HERE / path)
        for (algorithm, problem), settings in study.settings.items():
            if algorithm not in study.tunings:
                exact = algorithm != "pycma" and not file.startswith("octave")
                yield f"{file} {algorithm} {problem}", partial(_study_trial, settings, exact)
        for tuned in study.tunings.values():
            yield f"{file} tuning of {tuned.original}", partial(_tuning, tuned.tuning)


def _study_trial(settings, exact):
    from swarmstudy.trial.runner.run_trial import run_trial

    return digest_of_trial(run_trial(settings, seed=0), exact, STUDY_KEYS)


def _tuning(tuning):
    from swarmstudy.tuning.model import tuning_key
    from swarmstudy.tuning.search import run_once, tune

    def run(problem, values, seed):
        return run_once(tuning.problems[problem].with_values(values), seed)

    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, tuning_key(tuning))
        history = tune(tuning, file, run)
        return digest_of_tuning(file, history.chosen_index())


def digest_of_tuning(file, chosen):
    lines = map(json.loads, file.read_text().splitlines())
    runs = [[line.get(key) for key in ("standing", "evaluations", "values")] for line in lines]
    return _digest([runs, chosen])


def digest_of_trial(trial, exact, more_keys=()):
    """Another library's last bits vary with the CPU, so unless `exact`, nine digits count."""
    keys = [*KEYS, *(LATER_KEYS if "constraints" in trial else ()), *more_keys]
    keys += ["diversity"] if "diversity" in trial else []
    values = [trial.get(key) for key in keys]
    if not exact:
        values = json.loads(json.dumps(values), parse_float=lambda text: f"{float(text):.8e}")
    return _digest(values)


def _digest(values):
    return hashlib.sha256(json.dumps(values).encode()).hexdigest()[:16]
