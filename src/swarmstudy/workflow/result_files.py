"""The files that a study makes from its trials, and whether they are up to date."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from swarmstudy.export.folder import document_path, planned_files
from swarmstudy.report import contents
from swarmstudy.study.model import Study
from swarmstudy.workflow.folder import OutputFolder
from swarmstudy.workflow.markers import changed_files

RESULT_RULES = ("aggregate", "test", "draw", "publish", "export")
_SINGLE_FILES = ("tables/trials.csv", "tables.tex", "references.bib", "report.html", "answer.txt")


@dataclass(frozen=True)
class ResultFiles:
    study: Study

    def tables(self, extension: str) -> list[str]:
        """Return the paths of the CSV tables but the main trials.csv, or of the LaTeX tables."""
        names = (contents.csv_tables if extension == "csv" else contents.latex_tables)(self.study)
        return [f"{self.study.output / 'tables'}/{name}.{extension}" for name in names]

    def figures(self, extension: str) -> list[str]:
        figures = contents.planned_figures(self.study)
        return [f"{self.study.output / 'figures'}/{each.name}.{extension}" for each in figures]

    def exports(self) -> list[str]:
        """Return the paths of the runs in other tools' formats."""
        return [str(self.study.output / "export" / path) for path in planned_files(self.study)]

    def documents(self) -> list[str]:
        """Return the paths of the Word and Excel files."""
        folder = self.study.output / "export"
        return [str(folder / document_path(kind)) for kind in self.study.documents]

    def all(self) -> list[str]:
        return [
            *(f"{self.study.output}/{name}" for name in _SINGLE_FILES),
            *(path for kind in ("csv", "tex") for path in self.tables(kind)),
            *(path for kind in ("pdf", "png", "tex") for path in self.figures(kind)),
            *self.exports(),
            *self.documents(),
        ]

    def has_exports(self) -> bool:
        """Tell whether the rule `export` has any files to write, or any to remove."""
        has_ledger = OutputFolder(self.study.output).export_ledger.exists()
        return bool(self.study.exports or self.study.documents) or has_ledger

    def changes(self, snapshot: bytes, checksums: Mapping[str, str]) -> dict[str, list[str]]:
        """Return the rules that are due, each with the files that differ from its receipt.

        `snapshot` is that of today's study, and `checksums` are of files that were read already.
        """
        saved = OutputFolder(self.study.output).snapshot
        all_due = {rule: list[str]() for rule in RESULT_RULES}
        if not saved.is_file() or saved.read_bytes() != snapshot:
            return all_due
        if changed := changed_files(self.study.output, "aggregate", checksums):
            return all_due | {"aggregate": _without_state_files(changed)}
        changes = {rule: changed_files(self.study.output, rule) for rule in RESULT_RULES[1:]}
        return {rule: _without_state_files(paths) for rule, paths in changes.items() if paths}


def _without_state_files(paths: list[str]) -> list[str]:
    """Return the paths that are not in .swarmstudy/, whose files mean nothing to the user."""
    return [path for path in paths if ".swarmstudy" not in Path(path).parts]
