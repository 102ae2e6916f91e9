"""The contestants that were read from other people's files: with runs, or with summaries."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from swarmstudy.importing.account import first_results
from swarmstudy.importing.as_runs import imported_runs, summary_as_runs
from swarmstudy.importing.sample import Sample
from swarmstudy.study.contestant import Contestant, CurvePoint, Provenance
from swarmstudy.study.model import Study
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.runs import Runs


@dataclass(frozen=True)
class ImportedRuns(Contestant):
    digest: str = ""  # of the files' content
    samples: Mapping[str, Sample] = field(default_factory=dict)  # by the label of each problem

    mark = "imported"

    def runs_on(self, study: Study, problem: StudyProblem) -> Runs:
        sample = self.samples[problem.label]
        return imported_runs(problem, sample.at_share(study.share) if study.share else sample)

    def has_curve_on(self, problem: StudyProblem) -> bool:
        return self.samples[problem.label].has_progress

    def provenance_on(self, problem: StudyProblem) -> Provenance:
        sample = self.samples[problem.label]
        return Provenance(sample.file, sample.problem, str(sample.holds), self.digest)

    def as_understood_on(self, problem: StudyProblem) -> str:
        return first_results(self.samples[problem.label])

    def curve_points_on(self, problem: StudyProblem) -> list[CurvePoint]:
        sample = self.samples[problem.label]
        sign, stated = problem.sign, problem.settings.optimum
        points: list[CurvePoint] = []
        for run, seed in enumerate(sample.seeds):
            if sample.traces:
                counts, results = sample.traces[run][:, 0].astype(int), sample.traces[run][:, 1]
            elif sample.curves is not None:
                counts, results = np.array(sample.checkpoints), sample.curves[run]
            else:
                break
            optimum = stated if sample.optimum is None else sample.optimum[run]
            optimum = np.nan if optimum is None else optimum
            if sample.holds == "errors":
                values, errors = optimum + sign * results, results
            else:
                values, errors = results, sign * (results - optimum)
            errors = np.maximum(errors, 0) if problem.optimum_known else errors * np.nan
            unknown = [None] * len(results)
            iterations = sample.curve_iterations or unknown
            columns = counts.tolist() or unknown, values.tolist(), errors.tolist(), iterations
            points += [CurvePoint(seed, *point) for point in zip(*columns, strict=True)]
        return points


@dataclass(frozen=True)
class ImportedSummaries(ImportedRuns):
    has_runs = False
    mark = "summary"
    methods_note = "Of {names}, only summaries of the runs were known, and not the runs themselves."

    def runs_on(self, study: Study, problem: StudyProblem) -> Runs:
        return summary_as_runs(problem, self.samples[problem.label])
