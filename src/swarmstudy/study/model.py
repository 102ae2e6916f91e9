"""`Study`: a validated study file, with its grids, suites and budgets expanded.

The workflow, the analysis and the report all work from it. A trial is one run of an algorithm on a
problem with one seed. A contestant is an algorithm that is compared, whether run here or imported.
A problem's size is its number of dimensions. A label is the name that identifies a contestant or a
problem within the study.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import product
from pathlib import Path
from typing import Any, Literal

import numpy as np

from swarmstudy.study.build_runs import runs_from_trials
from swarmstudy.study.contestant import Contestant, RunnableAlgorithm
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.runs import Runs
from swarmstudy.trial.errors import EditedError
from swarmstudy.trial.interim import truncate_trial
from swarmstudy.trial.kinds import kind_of
from swarmstudy.trial.kinds.interface import Kind
from swarmstudy.trial.own.loading import helpers_unchanged
from swarmstudy.trial.settings import TrialSettings, Values
from swarmstudy.trial.store import read_trial
from swarmstudy.tuning.history import TuningHistory
from swarmstudy.tuning.model import Tuning

Test = Literal["t", "welch", "mann_whitney"]
Correction = Literal["holm", "bonferroni", "none"]
Average = Literal["mean", "median"]
Differences = Literal["relative", "plain", "chance"]
OnFailure = Literal["stop", "worst"]
AxisScale = Literal["log", "linear"]


@dataclass(frozen=True)
class ComparisonOptions:
    """The options of the statistical comparison."""

    reference: str | None = None  # the label that all others are tested against; None for all pairs
    test: Test = "t"
    correction: Correction = "holm"
    alpha: float = 0.05
    rank_by: Average = "mean"
    # How the signed-rank test measures the gap between two algorithms on a problem: a − b of their
    # averages ("plain"), that over |a| + |b| ("relative"), or by how often runs win ("chance").
    differences: Differences = "relative"
    at: tuple[float, ...] = ()  # fractions of the budget at which the runs are also compared


@dataclass(frozen=True)
class FigureOptions:
    """The optional figures that the study asks for, and how curves are drawn."""

    boxes_at: tuple[tuple[int, ...], ...] = ()  # box plots: one panel for each list of iterations
    generations: bool = False  # the mean and the best result of each generation
    coordinates: bool = False  # how the best point's coordinates change during the best run
    samples: bool = False  # the points evaluated in one run of a 2-D problem
    surfaces: bool = False  # the objective as a surface over two dimensions
    diversity: bool = False  # how widely spread the evaluated points are
    mean_error_without: tuple[str, ...] = ()  # a second mean-error panel omits these problems
    evaluations_axis: AxisScale = "log"
    curves: Average = "median"  # the average over runs that convergence curves show
    algorithms: tuple[str, ...] = ()  # the labels shown in curves and box plots; empty for all


@dataclass(frozen=True)
class DisplayNames:
    """The names that LaTeX, figures and the HTML page show in place of labels.

    Each mapping goes from a label to its display name.
    """

    algorithms: Mapping[str, str] = field(default_factory=dict)
    problems: Mapping[str, str] = field(default_factory=dict)  # such as "F1 (10-D)"
    # Problem names without the size, such as "F1", for results that cover only one size.
    problems_without_size: Mapping[str, str] = field(default_factory=dict)

    def algorithm(self, label: str) -> str:
        """Return the display name of the algorithm with this label."""
        return self.algorithms.get(label, label)

    def problem(self, label: str) -> str:
        """Return the display name of the problem with this label."""
        return self.problems.get(label, label)


@dataclass(frozen=True)
class Resources:
    """The memory and time that a cluster job requests on its first attempt."""

    memory_mb: int = 1000
    minutes: int = 60


@dataclass(frozen=True)
class PublishedFiles:
    """The CSV files with a paper's results, which the study tries to replicate."""

    files: tuple[Path, ...]
    source: str | None = None  # the paper or authors that the results are credited to


@dataclass(frozen=True)
class VersionSummary:
    """A summary of the versions of an algorithm that was edited between runs of the study."""

    version_count: int  # when this changes, the report is rebuilt
    current: int  # the version number of the current code and parameters
    tried_count: int  # how many of the versions ran on some of the study's problems and seeds
    fresh_seed: int  # no version has run with this seed or a higher one


TUNED_SUFFIX = " (tuned)"


@dataclass(frozen=True)
class TuningSetup:
    """The parameter search that gives a contestant such as "DE (tuned)" its values."""

    original: str  # the label of the untuned contestant
    tuning: Tuning
    key: str  # a hash of `tuning`, used as the name of the search's history file
    problems: tuple[StudyProblem, ...]  # the problems that the search runs on
    given: Mapping[str, Values]  # the parameters that the study file sets, by problem label
    # Each tuned parameter's distinct untuned values, where known. They may differ between problems.
    defaults: Mapping[str, list[Any]]
    # The search's results. None until they are read from the output folder; until then the
    # contestant has the untuned settings.
    history: TuningHistory | None = None


@dataclass(frozen=True)
class Study:
    """The algorithms, problems and options of one study."""

    file: Path  # the absolute path of the study file
    name: str
    output: Path  # the output folder, as given: relative to the working directory, or absolute
    seeds_per_job: int
    algorithms: tuple[Contestant, ...]
    problems: tuple[StudyProblem, ...]
    # Copies of problems with the optimum shifted, used only to test for a bias towards the centre.
    moved_problems: tuple[StudyProblem, ...]
    # By (algorithm label, problem label), including `moved_problems`.
    settings: Mapping[tuple[str, str], TrialSettings]
    comparison: ComparisonOptions = ComparisonOptions()
    figures: FigureOptions = FigureOptions()
    resources: Resources = Resources()
    published: PublishedFiles | None = None
    audits: tuple[Literal["centre_bias"], ...] = ()
    names: DisplayNames = field(default_factory=DisplayNames)
    notices: tuple[str, ...] = ()  # warnings about settings that are allowed, but may be mistakes
    tunings: Mapping[str, TuningSetup] = field(default_factory=dict)  # by the tuned variant's label
    # For each export format, the labels of the problems that are exported in it.
    exports: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    documents: tuple[str, ...] = ()  # "docx" and "xlsx", if the study file's `export` lists them
    on_failure: OnFailure = "stop"  # whether a failed trial stops the study or ranks as the worst
    # For a study that was reduced to its finished trials: sentences that say what is missing.
    partial_notes: tuple[str, ...] = ()
    # If the study file lists several budgets, each gets its own `Study`. The top-level `Study` has
    # the largest budget, and its `studies_by_budget` holds them all, from the smallest up.
    budget: int | None = None  # this study's budget, as listed in the file
    budget_is_per_dimension: bool = False
    studies_by_budget: Mapping[int, "Study"] = field(default_factory=dict)
    # If set, runs are truncated to this fraction of the budget. `stages.at_stage` sets it, and cuts
    # each problem's evaluation limit to match.
    share: float | None = None
    # By label, for algorithms with several versions. The workflow fills it in.
    version_summaries: Mapping[str, VersionSummary] = field(default_factory=dict)

    @property
    def budget_studies(self) -> tuple["Study", ...]:
        """Return the study of each listed budget, or just this study if none are listed."""
        return tuple(self.studies_by_budget.values()) or (self,)

    @property
    def algorithms_to_run(self) -> tuple[RunnableAlgorithm, ...]:
        """Return the contestants that are run here, and so have settings and trial files."""
        return tuple(
            algorithm for algorithm in self.algorithms if isinstance(algorithm, RunnableAlgorithm)
        )

    @property
    def imported_algorithms(self) -> tuple[Contestant, ...]:
        """Return the contestants whose results are imported."""
        return tuple(algorithm for algorithm in self.algorithms if not algorithm.has_trials)

    @property
    def imports_by_description(self) -> dict[str, list[Contestant]]:
        """Return the imported contestants, grouped by the description of what was read."""
        groups: dict[str, list[Contestant]] = {}
        for contestant in self.imported_algorithms:
            groups.setdefault(contestant.import_description, []).append(contestant)
        return groups

    @property
    def algorithms_with_runs(self) -> tuple[Contestant, ...]:
        """Return the contestants whose individual runs are known, not just summaries."""
        return tuple(algorithm for algorithm in self.algorithms if algorithm.has_runs)

    def algorithms_on(self, problem: StudyProblem) -> tuple[Contestant, ...]:
        """Return the contestants on a problem: for one of `moved_problems`, only those run here."""
        return self.algorithms_to_run if problem.moved_from else self.algorithms

    def kind_on(self, algorithm: RunnableAlgorithm, problem: StudyProblem) -> Kind:
        """Return the `Kind` object that describes and runs the algorithm's code on this problem."""
        return kind_of(self.settings[algorithm.label, problem.label].algorithm.type)

    @property
    def trial_files(self) -> list[str]:
        """Return the paths of all trial files, at all budgets."""
        files = []
        for study in self.budget_studies:
            problems = study.problems + study.moved_problems
            for algorithm, problem in product(study.algorithms_to_run, problems):
                folder = study.trial_folder(algorithm, problem)
                files += [f"{folder}/{seed}.json" for seed in problem.seeds]
        return files

    def trial_folder(self, algorithm: Contestant, problem: StudyProblem) -> str:
        """Return the folder of the algorithm's trials on the problem, with forward slashes."""
        name = name_with_budget(problem.folder, self.budget)
        return (self.output / "trials" / algorithm.folder / name).as_posix()

    def trial_path(self, algorithm: Contestant, problem: StudyProblem, seed: int) -> Path:
        return Path(self.trial_folder(algorithm, problem), f"{seed}.json")

    def read_trials(self, algorithm: Contestant, problem: StudyProblem) -> Iterator[dict[str, Any]]:
        """Yield the algorithm's stored trials on the problem, in the order of their seeds."""
        for seed in sorted(problem.seeds):
            yield read_trial(self.trial_path(algorithm, problem, seed))

    def runs_of(self, algorithm: Contestant, problem: StudyProblem) -> Runs:
        """Return a contestant's runs on a problem, from its trial files or its imported results."""
        if isinstance(algorithm, RunnableAlgorithm):
            return self._read_stored_runs(algorithm, problem)
        return algorithm.runs_on(problem, self.share)

    def _read_stored_runs(self, algorithm: RunnableAlgorithm, problem: StudyProblem) -> Runs:
        """Read the algorithm's trial files into `Runs`, truncated to `share` if that is set.

        Raise EditedError if a helper (a file that the user's code depends on) has changed since a
        trial used it.
        """
        trials = list(self.read_trials(algorithm, problem))
        plugins = self.settings[algorithm.label, problem.label].plugins
        for helpers in (trial["helpers"] for trial in trials if "helpers" in trial):
            if not helpers_unchanged(helpers, plugins):
                names = " or ".join(helper["path"] for helper in helpers)
                raise EditedError(names)
        if self.share and (budget := problem.stop.evaluations):  # already cut to `share`
            truncated = [
                truncate_trial(trial, budget, problem.sign, problem.stop.error) for trial in trials
            ]
            unknown_iterations: Any = np.full(len(truncated), np.nan)
            return replace(runs_from_trials(problem, truncated), iterations=unknown_iterations)
        runs = runs_from_trials(problem, trials)
        # A trial has a "form" if the algorithm is a user's function that was not written for
        # swarmstudy, so that its arguments (objective, bounds and so on) were matched by name.
        is_called_by_name = "form" in trials[0]
        # If an algorithm is not built in (`calls_problem`), each call of the objective counts as an
        # iteration. Such a call is a true generation only if the algorithm was written for
        # swarmstudy and evaluates whole populations.
        one_point_per_call = (runs.evaluations == runs.iterations)[~runs.failed].all()
        iterations_are_calls = self.kind_on(algorithm, problem).calls_problem and (
            is_called_by_name or one_point_per_call
        )
        return replace(
            runs,
            iterations_are_calls=bool(iterations_are_calls),
            is_called_by_name=is_called_by_name,
            ignores_bounds=trials[0].get("form", {}).get("misses_box", False),
            adaptations=tuple(trials[0].get("adaptations", ())),
        )


def name_with_budget(name: str, budget: int | None) -> str:
    """Return a problem's or job's name with the budget appended, if any: "sphere@5000"."""
    return name if budget is None else f"{name}@{budget}"


def reported_sizes(study: Study) -> list[int]:
    """Return the sorted sizes of those functions that the study uses in more than one size.

    Each of these sizes gets its own tables and figures.
    """
    sizes_by_function = defaultdict(set)
    for problem in study.problems:
        sizes_by_function[problem.settings.function].add(problem.settings.dimensions)
    return sorted(
        {size for sizes in sizes_by_function.values() if len(sizes) > 1 for size in sizes}
    )


def restrict_to_size(study: Study, size: int | None) -> Study:
    """Return the study restricted to the problems of this size, or unchanged for None.

    In the restricted study, the problems' display names omit the size.
    """
    if size is None:
        return study
    return replace(
        study,
        problems=tuple(p for p in study.problems if p.settings.dimensions == size),
        moved_problems=tuple(p for p in study.moved_problems if p.settings.dimensions == size),
        names=replace(study.names, problems=study.names.problems_without_size),
    )


def problems_outside_sizes(study: Study) -> dict[int, StudyProblem]:
    """Return the problems that no per-size table covers, by their index in `study.problems`.

    The result is empty if the study has no per-size tables.
    """
    sizes = reported_sizes(study)
    problems = enumerate(study.problems)
    return {index: p for index, p in problems if sizes and p.settings.dimensions not in sizes}


def size_folder(size: int | None) -> str:
    """Return the path prefix of this size's tables and figures, such as "10d/", or "" for None."""
    return "" if size is None else f"{size}d/"


def parameter_grids(study: Study) -> dict[str, list[Contestant]]:
    """Return the contestants of each parameter grid that has several points.

    Each grid is keyed by the name of its entry under `algorithms` in the study file.
    """
    grids = defaultdict(list)
    for algorithm in study.algorithms:
        if algorithm.grid_point:
            grids[algorithm.entry].append(algorithm)
    return {entry: points for entry, points in grids.items() if len(points) > 1}
