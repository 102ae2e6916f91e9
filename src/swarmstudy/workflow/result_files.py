"""List the files that a study makes from its runs, and find which are out of date.

The Snakemake rules declare these files as their outputs, and `swarmstudy bundle` packs them.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from swarmstudy.export.folder import document_path, planned_files
from swarmstudy.report import contents
from swarmstudy.study.model import Study
from swarmstudy.workflow.folder import OutputFolder
from swarmstudy.workflow.markers import changed_files

# The rules that write the result files. The others all depend on the first.
RESULT_RULES = ("aggregate", "test", "draw", "publish", "export")
_SINGLE_FILES = ("tables/trials.csv", "tables.tex", "references.bib", "report.html", "answer.txt")


@dataclass(frozen=True)
class ResultFiles:
    """The paths of one study's tables, figures, report and exports."""

    study: Study

    def tables(self, extension: str) -> list[str]:
        """Return the paths of the tables with this extension, "csv" or "tex", except trials.csv."""
        names = (contents.csv_tables if extension == "csv" else contents.latex_tables)(self.study)
        return [f"{self.study.output / 'tables'}/{name}.{extension}" for name in names]

    def figures(self, extension: str) -> list[str]:
        """Return the paths of the figures with this extension: "pdf", "png" or "tex"."""
        figures = contents.planned_figures(self.study)
        return [f"{self.study.output / 'figures'}/{figure.name}.{extension}" for figure in figures]

    def exports(self) -> list[str]:
        """Return the paths of the files that hold the runs in other tools' formats."""
        return [str(self.study.output / "export" / path) for path in planned_files(self.study)]

    def documents(self) -> list[str]:
        """Return the paths of the Word and Excel files."""
        folder = self.study.output / "export"
        return [str(folder / document_path(kind)) for kind in self.study.documents]

    def all(self) -> list[str]:
        """Return the paths of all result files."""
        return [
            *(f"{self.study.output}/{name}" for name in _SINGLE_FILES),
            *(path for kind in ("csv", "tex") for path in self.tables(kind)),
            *(path for kind in ("pdf", "png", "tex") for path in self.figures(kind)),
            *self.exports(),
            *self.documents(),
        ]

    def has_exports(self) -> bool:
        """Return whether the rule `export` has any files to write, or any to remove."""
        has_earlier_exports = OutputFolder(self.study.output).export_manifest.exists()
        return bool(self.study.exports or self.study.documents) or has_earlier_exports

    def changes(self, snapshot: bytes, checksums: Mapping[str, str]) -> dict[str, list[str]]:
        """Return the rules that must run again, each with the paths of its changed files.

        A file has changed if it differs from the checksum that the rule recorded when it last ran.
        Files in .swarmstudy/ are not listed, so a rule's list may be empty.

        Every rule must run if `snapshot`, the serialised current study, differs from the saved one
        (no files are then listed), or if a file of `aggregate` has changed (only its files are
        listed). `checksums` holds, by path, the checksums of files that need not be read again.
        """
        snapshot_file = OutputFolder(self.study.output).snapshot
        all_due = {rule: list[str]() for rule in RESULT_RULES}
        if not snapshot_file.is_file() or snapshot_file.read_bytes() != snapshot:
            return all_due
        if changed := changed_files(self.study.output, "aggregate", checksums):
            return all_due | {"aggregate": _without_state_files(changed)}
        changes = {rule: changed_files(self.study.output, rule) for rule in RESULT_RULES[1:]}
        return {rule: _without_state_files(paths) for rule, paths in changes.items() if paths}


def _without_state_files(paths: list[str]) -> list[str]:
    """Return the paths outside .swarmstudy/. The files inside it mean nothing to the user."""
    return [path for path in paths if ".swarmstudy" not in Path(path).parts]
