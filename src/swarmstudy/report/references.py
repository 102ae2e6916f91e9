"""Select the papers that a report cites, by matching keywords in bibliography.bib to the study."""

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
from swarmstudy.report.phrases import (
    CORRECTIONS,
    TESTS,
    fallback_tests,
    has_tests_of_runs,
    main_test,
)
from swarmstudy.study.model import Study
from swarmstudy.study.problem import suite_title
from swarmstudy.trial.kinds import kind_of

# The names that the report shows for methods, by their keyword after "method:" in the bibliography.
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
class Citation:
    """A paper that the report cites."""

    key: str  # the key of its BibTeX entry
    cited_for: tuple[str, ...]  # the names of the algorithms, problems and methods it is cited for
    text: str  # the formatted citation
    bibtex: str


@dataclass(frozen=True)
class _UsedItem:
    """An algorithm, function, benchmark suite or method that the study used."""

    subject: str  # its kind and identifier in the bibliography, such as "algorithm:ga"
    name: str  # as the report shows it
    parameters: Mapping[str, Any] = field(default_factory=dict)

    def matches(self, keyword: str) -> bool:
        """Return whether a keyword of the bibliography applies to this item.

        A keyword is a subject followed by any conditions, such as "algorithm:ga crossover=sbx".
        """
        subject, *conditions = keyword.split()
        return subject == self.subject and all(map(self._meets, conditions))

    def _meets(self, condition: str) -> bool:
        """Return whether the item meets a condition, which is "name=value" or "name!=value".

        If the item has no value for the named parameter, neither form is met.
        """
        parameter, _, wanted = condition.partition("=")
        value = self.parameters.get(parameter.removesuffix("!"))
        equal = value == (float(wanted) if isinstance(value, int | float) else wanted)
        is_negated = parameter.endswith("!")
        return value is not None and equal != is_negated


def load_bibliography() -> dict[str, Entry]:
    """Return the entries of bibliography.bib by their keys."""
    text = files("swarmstudy.report").joinpath("bibliography.bib").read_text("ascii")
    return dict(parse_string(text, Parser).entries)


def cited_references(study: Study, findings: Findings) -> list[Citation]:
    """Return the papers for everything that the study used, in the bibliography's order."""
    used_items = [*_used_algorithms(study), *_used_problems(study)]
    used_items += [
        _UsedItem(f"method:{method}", METHODS[method]) for method in _used_methods(study, findings)
    ]
    # Pass the styles as classes. Given their names, pybtex would search all installed packages.
    style, references = Style(LabelStyle, NameStyle, SortingStyle), []
    for key, entry in load_bibliography().items():
        keywords = entry.fields.pop("keywords").split(",")  # removed from the printed BibTeX
        if cited_for := dict.fromkeys(
            item.name for item in used_items if any(map(item.matches, keywords))
        ):
            text = style.format_entry(key, entry).text.render(PlainText())
            bibtex = BibliographyData({key: entry}).to_string(Writer)
            references.append(Citation(key, tuple(cited_for), text, bibtex))
    return references


def _used_algorithms(study: Study) -> Iterator[_UsedItem]:
    """Yield an item for each subject that an algorithm is cited under.

    The items are repeated for each problem, since the parameters may differ between problems.
    """
    for (label, _), settings in study.settings.items():
        for subject in kind_of(settings.algorithm.type).bibliography_keywords:
            yield _UsedItem(subject, study.names.algorithm(label), settings.algorithm.parameters)


def _used_problems(study: Study) -> Iterator[_UsedItem]:
    """Yield the study's built-in functions and the benchmark suites that they belong to."""
    for problem in study.problems:
        if function := problem.settings.built_in:
            yield _UsedItem(f"function:{function.name}", study.names.problem(problem.label))
            if title := suite_title(problem):
                yield _UsedItem(f"suite:{function.name.partition('.')[0]}", title)


def _used_methods(study: Study, findings: Findings) -> Iterator[str]:
    """Yield the keys in `METHODS` of the methods and audits that the study used."""
    if any(problem.settings.constrained for problem in study.problems):
        yield "feasibility_rules"
    yield from study.audits
    if study.tunings:
        yield "tuning"
    if len(findings.tables["comparisons"]):
        yield from (main_test(study), study.comparison.correction)
        if has_tests_of_runs(study):
            yield from ("a12", "win_chance")
        yield from sorted(fallback_tests(study, findings))
    if len(findings.tables["friedman"]):
        yield from ("friedman", "wilcoxon", "holm")  # Holm's method corrects the Wilcoxon tests
    if findings.has_intervals:
        yield "bootstrap"
