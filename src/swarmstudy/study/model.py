"""A study, checked and expanded: what the workflow, the analysis and the report work from."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import product
from pathlib import Path
from typing import Any, Literal

import numpy as np

from swarmstudy.study.contestant import Contestant, RunHere
from swarmstudy.study.gathering import gather
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.runs import Runs
from swarmstudy.trial.errors import EditedError
from swarmstudy.trial.interim import as_it_stood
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
class Comparison:
    reference: str | None = None  # None compares all pairs
    test: Test = "t"
    correction: Correction = "holm"
    alpha: float = 0.05
    rank_by: Average = "mean"
    differences: Differences = "relative"  # what the signed-rank test of all pairs ranks
    at: tuple[float, ...] = ()  # the shares of the budget at which the runs are also compared


@dataclass(frozen=True)
class Figures:
    """Which figures the study asks for beyond the usual ones, and how curves are drawn."""

    boxes_at: tuple[tuple[int, ...], ...] = ()  # one panel for each list of iterations
    generations: bool = False
    coordinates: bool = False
    samples: bool = False
    surfaces: bool = False
    diversity: bool = False
    mean_error_without: tuple[str, ...] = ()  # a second mean-error panel omits these problems
    evaluations_axis: AxisScale = "log"
    curves: Average = "median"
    algorithms: tuple[str, ...] = ()  # the labels that curves and boxes show; empty for all


@dataclass(frozen=True)
class Names:
    """What LaTeX, figures and the page show in place of labels. Each mapping is by label."""

    algorithms: Mapping[str, str] = field(default_factory=dict)
    problems: Mapping[str, str] = field(default_factory=dict)  # such as "F1 (10-D)"
    within_size: Mapping[str, str] = field(default_factory=dict)  # the same problem as "F1"

    def algorithm(self, label: str) -> str:
        return self.algorithms.get(label, label)

    def problem(self, label: str) -> str:
        return self.problems.get(label, label)


@dataclass(frozen=True)
class Resources:
    """What a cluster job asks for on its first attempt."""

    memory_mb: int = 1000
    minutes: int = 60


@dataclass(frozen=True)
class Published:
    files: tuple[Path, ...]
    source: str | None = None  # whom the figures are credited to


@dataclass(frozen=True)
class Edits:
    """What the output folder's history says of an algorithm that has several versions."""

    versions: int  # how many; a change in it has the report made again
    current: int  # the number of today's version
    tried: int  # how many of the versions ran on some of the study's problems and seeds
    fresh_seed: int  # no version has had this seed, or any higher


TUNED_SUFFIX = " (tuned)"


@dataclass(frozen=True)
class Tuned:
    """How a contestant such as "DE (tuned)" gets its values."""

    original: str  # the label of the untuned one
    tuning: Tuning
    key: str
    problems: tuple[StudyProblem, ...]  # that it is tuned on
    given: Mapping[str, Values]  # what the entry itself sets, by the label of a study's problem
    defaults: Mapping[str, list[Any]]  # each tuned parameter's values without tuning, if known
    # None until it is read from the output folder, and till then the contestant's settings are
    # the untuned ones.
    history: TuningHistory | None = None


@dataclass(frozen=True)
class Study:
    file: Path  # absolute
    name: str
    output: Path  # as given: relative to the working directory, or absolute
    seeds_per_job: int
    algorithms: tuple[Contestant, ...]
    problems: tuple[StudyProblem, ...]
    moved_problems: tuple[StudyProblem, ...]  # run for the centre-bias audit, and in no other table
    settings: Mapping[tuple[str, str], TrialSettings]  # by algorithm and problem label, moved too
    comparison: Comparison = Comparison()
    figures: Figures = Figures()
    resources: Resources = Resources()
    published: Published | None = None
    audits: tuple[Literal["centre_bias"], ...] = ()
    names: Names = field(default_factory=Names)
    notices: tuple[str, ...] = ()  # warnings of settings that are allowed, but may be mistakes
    tunings: Mapping[str, Tuned] = field(default_factory=dict)  # by the tuned contestant's label
    # The labels of the problems that each format holds.
    exports: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    documents: tuple[str, ...] = ()  # "docx" and "xlsx", if `export` names them
    on_failure: OnFailure = "stop"
    # If it is cut down to the trials that are finished: sentences on what is missing.
    partial: tuple[str, ...] = ()
    # If the file lists budgets, this is the study of the largest. See `study.stages`.
    budget: int | None = None  # as listed
    budget_is_per_dimension: bool = False
    budgets: Mapping[int, "Study"] = field(default_factory=dict)  # from the smallest up
    share: float | None = None  # of the budget, if the runs are seen only up to there
    edits: Mapping[str, Edits] = field(default_factory=dict)  # by label; a run fills it in

    @property
    def each_budget(self) -> tuple["Study", ...]:
        """Return the study of each listed budget, or else this study alone."""
        return tuple(self.budgets.values()) or (self,)

    @property
    def algorithms_to_run(self) -> tuple[RunHere, ...]:
        """Those that have settings and trial files."""
        return tuple(each for each in self.algorithms if isinstance(each, RunHere))

    @property
    def algorithms_from_elsewhere(self) -> tuple[Contestant, ...]:
        return tuple(each for each in self.algorithms if not each.has_trials)

    @property
    def imports_by_account(self) -> dict[str, list[Contestant]]:
        """Return the imported contestants, grouped by the account of what was read for them."""
        groups: dict[str, list[Contestant]] = {}
        for contestant in self.algorithms_from_elsewhere:
            groups.setdefault(contestant.account, []).append(contestant)
        return groups

    @property
    def algorithms_with_runs(self) -> tuple[Contestant, ...]:
        """All but those of which only summaries are known."""
        return tuple(each for each in self.algorithms if each.has_runs)

    def algorithms_on(self, problem: StudyProblem) -> tuple[Contestant, ...]:
        """The audit's moved problems have only those that are run here."""
        return self.algorithms_to_run if problem.moved_from else self.algorithms

    def kind_on(self, algorithm: RunHere, problem: StudyProblem) -> Kind:
        return kind_of(self.settings[algorithm.label, problem.label].algorithm.type)

    @property
    def trial_files(self) -> list[str]:
        """Return the paths of the trials, at all budgets."""
        files = []
        for study in self.each_budget:
            problems = study.problems + study.moved_problems
            for algorithm, problem in product(study.algorithms_to_run, problems):
                folder = study.trial_folder(algorithm, problem)
                files += [f"{folder}/{seed}.json" for seed in problem.seeds]
        return files

    def trial_folder(self, algorithm: Contestant, problem: StudyProblem) -> str:
        """Return the folder of the trials, with forward slashes as in Snakemake's paths."""
        name = with_budget(problem.folder, self.budget)
        return (self.output / "trials" / algorithm.folder / name).as_posix()

    def trial_path(self, algorithm: Contestant, problem: StudyProblem, seed: int) -> Path:
        return Path(self.trial_folder(algorithm, problem), f"{seed}.json")

    def read_trials(self, algorithm: Contestant, problem: StudyProblem) -> Iterator[dict[str, Any]]:
        """Yield the algorithm's stored trials on the problem, in the order of their seeds."""
        for seed in sorted(problem.seeds):
            yield read_trial(self.trial_path(algorithm, problem, seed))

    def runs_of(self, algorithm: Contestant, problem: StudyProblem) -> Runs:
        """Return a contestant's runs on a problem, from its trial files or its imported results."""
        if isinstance(algorithm, RunHere):
            return self._read_stored_runs(algorithm, problem)
        return algorithm.runs_on(problem, self.share)

    def _read_stored_runs(self, algorithm: RunHere, problem: StudyProblem) -> Runs:
        """Read the algorithm's trial files into `Runs`, truncated to `share` if that is set.

        Raise EditedError if a helper file of the user's has changed since a trial used it.
        """
        trials = list(self.read_trials(algorithm, problem))
        plugins = self.settings[algorithm.label, problem.label].plugins
        for helpers in (trial["helpers"] for trial in trials if "helpers" in trial):
            if not helpers_unchanged(helpers, plugins):
                names = " or ".join(helper["path"] for helper in helpers)
                raise EditedError(names)
        if self.share and (count := problem.stop.evaluations):
            cut = [as_it_stood(trial, count, problem.sign, problem.stop.error) for trial in trials]
            unknown: Any = np.full(len(cut), np.nan)
            return replace(gather(problem, cut), iterations=unknown)
        runs, by_name = gather(problem, trials), "form" in trials[0]
        # The manual asks code that evaluates whole populations to make one call per generation, so
        # its calls count as generations. Code that is called by its arguments' names was not
        # written for swarmstudy, and cannot be assumed to follow that rule.
        one_at_a_time = (runs.evaluations == runs.iterations)[~runs.failed].all()
        counts_calls = self.kind_on(algorithm, problem).calls_problem and (by_name or one_at_a_time)
        return replace(
            runs,
            counts_calls=bool(counts_calls),
            by_name=by_name,
            misses_box=trials[0].get("form", {}).get("misses_box", False),
            adaptations=tuple(trials[0].get("adaptations", ())),
        )


def with_budget(name: str, budget: int | None) -> str:
    """Return the name of a problem or a job at a listed budget, such as "sphere@5000"."""
    return name if budget is None else f"{name}@{budget}"


def sizes_of(study: Study) -> list[int]:
    """The numbers of dimensions in which a function occurs that also occurs in another."""
    sizes = defaultdict(set)
    for problem in study.problems:
        sizes[problem.settings.function].add(problem.settings.dimensions)
    return sorted({size for found in sizes.values() if len(found) > 1 for size in found})


def of_size(study: Study, size: int | None) -> Study:
    """The study as if it had only the problems of this size. None keeps them all."""
    if size is None:
        return study
    return replace(
        study,
        problems=tuple(p for p in study.problems if p.settings.dimensions == size),
        moved_problems=tuple(p for p in study.moved_problems if p.settings.dimensions == size),
        names=replace(study.names, problems=study.names.within_size),
    )


def outside_sizes(study: Study) -> dict[int, StudyProblem]:
    """Return the problems that no size's results cover, by their places, if there are sizes."""
    sizes = sizes_of(study)
    problems = enumerate(study.problems)
    return {at: p for at, p in problems if sizes and p.settings.dimensions not in sizes}


def folder_of(size: int | None) -> str:
    """What goes before the name of a table or figure for this size."""
    return "" if size is None else f"{size}d/"


def grids_of(study: Study) -> dict[str, list[Contestant]]:
    """The points of each grid that has several, by the grid's entry."""
    grids = defaultdict(list)
    for algorithm in study.algorithms:
        if algorithm.grid:
            grids[algorithm.entry].append(algorithm)
    return {entry: points for entry, points in grids.items() if len(points) > 1}
