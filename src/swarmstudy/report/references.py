"""The papers behind what a study used, chosen from bibliography.bib by their keywords."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from importlib.resources import files
from typing import Any

from pybtex.backends.plaintext import Backend as PlainText
from pybtex.database import BibliographyData, Entry, parse_string
from pybtex.database.input.bibtex import Parser
from pybtex.database.output.bibtex import Writer
from pybtex.style.formatting.unsrt import Style
from pybtex.style.labels.number import LabelStyle
from pybtex.style.names.plain import NameStyle
from pybtex.style.sorting.none import SortingStyle

from swarmstudy.analysis.findings import Findings
from swarmstudy.report.phrases import CORRECTIONS, TESTS, has_tests_of_runs, main_test, other_tests
from swarmstudy.study.model import Study
from swarmstudy.study.problem import suite_of
from swarmstudy.trial.kinds import kind_of

METHODS = {
    **TESTS,
    **CORRECTIONS,
    "a12": "A₁₂",
    "win_chance": "Win chance",
    "friedman": "Friedman's test",
    "wilcoxon": "Signed-rank tests",
    "bootstrap": "Intervals",
    "feasibility_rules": "Feasibility rules",
    "centre_bias": "Centre-bias audit",
    "tuning": "Tuning",
}


@dataclass(frozen=True)
class Reference:
    key: str
    behind: tuple[str, ...]  # the algorithms, problems and methods, as the report names them
    text: str  # for reading
    bibtex: str


@dataclass(frozen=True)
class _Use:
    subject: str  # such as "algorithm:ga"
    name: str
    parameters: Mapping[str, Any] = field(default_factory=dict)

    def fits(self, keyword: str) -> bool:
        """A keyword is a subject, and any conditions: "algorithm:ga crossover=sbx"."""
        subject, *conditions = keyword.split()
        return subject == self.subject and all(map(self._meets, conditions))

    def _meets(self, condition: str) -> bool:
        parameter, _, wanted = condition.partition("=")
        value = self.parameters.get(parameter.removesuffix("!"))
        equal = value == (float(wanted) if isinstance(value, int | float) else wanted)
        return value is not None and equal != parameter.endswith("!")


def bibliography() -> dict[str, Entry]:
    text = files("swarmstudy.report").joinpath("bibliography.bib").read_text("ascii")
    return dict(parse_string(text, Parser).entries)


def references_of(study: Study, findings: Findings) -> list[Reference]:
    uses = [*_algorithms(study), *_problems(study)]
    uses += [_Use(f"method:{method}", METHODS[method]) for method in _methods(study, findings)]
    # Each part is given as a class: by its name, pybtex would search all installed packages.
    style, references = Style(LabelStyle, NameStyle, SortingStyle), []
    for key, entry in bibliography().items():
        keywords = entry.fields.pop("keywords").split(",")
        if behind := dict.fromkeys(use.name for use in uses if any(map(use.fits, keywords))):
            text = style.format_entry(key, entry).text.render(PlainText())
            bibtex = BibliographyData({key: entry}).to_string(Writer)
            references.append(Reference(key, tuple(behind), text, bibtex))
    return references


def _algorithms(study: Study) -> Iterator[_Use]:
    """Parameters may differ from problem to problem, so each pair is looked at."""
    for (label, _), settings in study.settings.items():
        for subject in kind_of(settings.algorithm.type).subjects:
            yield _Use(subject, study.names.algorithm(label), settings.algorithm.parameters)


def _problems(study: Study) -> Iterator[_Use]:
    for problem in study.problems:
        if function := problem.settings.built_in:
            yield _Use(f"function:{function.name}", study.names.problem(problem.label))
            if title := suite_of(problem):
                yield _Use(f"suite:{function.name.partition('.')[0]}", title)


def _methods(study: Study, findings: Findings) -> Iterator[str]:
    """Those that the methods paragraph names, and the audit."""
    if any(problem.settings.constrained for problem in study.problems):
        yield "feasibility_rules"
    yield from study.audits
    if study.tunings:
        yield "tuning"
    if len(findings.tables["comparisons"]):
        yield from (main_test(study), study.comparison.correction)
        if has_tests_of_runs(study):
            yield from ("a12", "win_chance")
        yield from sorted(other_tests(study, findings))
    if len(findings.tables["friedman"]):
        yield from ("friedman", "wilcoxon", "holm")
    if findings.has_intervals:
        yield "bootstrap"
