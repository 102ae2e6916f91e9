"""The files and folders that an entry's `results` stands for."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from swarmstudy.importing import cec_rules, patterns, study_folder
from swarmstudy.importing.source import Source
from swarmstudy.storage.files import relative_path
from swarmstudy.text import limits
from swarmstudy.text.wording import few

TABLE_ENDINGS = (".txt", ".csv", ".tsv", ".dat", ".xlsx", ".mat")
_NO_RESULTS = (".md", ".pdf", ".png", ".jpg", ".svg", ".eps", ".fig", ".m", ".py", ".yaml", ".html")


def sources_of(entry: Source) -> Iterator[Source]:
    """`entry` has the study's folder as its path. A folder of CEC's files stands for those."""
    found = patterns.find(entry.keys.results, entry.path)
    if entry.keys.results.endswith("*"):  # it is not meant to fit a README or a picture
        others = [
            path for path, _ in found if path.is_file() and path.suffix.lower() in _NO_RESULTS
        ]
        if 0 < len(others) < len(found):
            entry.remark(
                f"left out, as no results: {few(_at(entry, path).name for path in others)}"
            )
            found = [each for each in found if each[0] not in others]
    if patterns.is_pattern(Path(entry.keys.results).name):
        _tell_of_misfits(entry, [path for path, _ in found])
    skipped: list[str] = []
    for path, parts in found:
        files = [(path, parts)]
        if path.is_dir() and not study_folder.table_in(path).is_file():
            files = _cec_files(_at(entry, path), parts, skipped) or files
        for file, named in files:
            source = _at(entry, file).named(named)
            if not (file.is_file() or file.is_dir()):
                raise source.error("this is neither a file nor a folder")
            yield source
    if skipped:
        entry.remark(f"left out, as not named like jSO_5_10.txt: {few(skipped)}")


def _at(entry: Source, path: Path) -> Source:
    name = relative_path(path, entry.path) if path.is_relative_to(entry.path) else path.as_posix()
    return replace(entry, path=path, name=name)


def _tell_of_misfits(entry: Source, paths: list[Path]) -> None:
    """Files that lie among those which a pattern found, and have the same ending."""
    endings: dict[Path, set[str]] = defaultdict(set)
    for path in (path for path in paths if path.is_file()):
        endings[path.parent].add(path.suffix.lower())
    beside = (folder / name for folder in endings for name in patterns.names_in(folder))
    taken = set(paths)
    if misfits := [p for p in beside if p not in taken and p.suffix.lower() in endings[p.parent]]:
        names = few(_at(entry, path).name for path in misfits)
        entry.remark(f"these files do not fit the pattern, and are left out: {names}")


def _cec_files(
    folder: Source, parts: patterns.Parts, skipped: list[str]
) -> list[tuple[Path, patterns.Parts]]:
    """If there are any, the folder's other files are added to `skipped`."""
    files = [folder.path / name for name in patterns.names_in(folder.path)]
    tables = (file for file in files if file.suffix.lower() in TABLE_ENDINGS and not file.is_dir())
    named = {file: found for file in tables if (found := cec_rules.parts_of(file.stem))}
    # Copies, and other data, often lie beside the text files that the organisers ask for.
    named = {file: found for file, found in named.items() if cec_rules.is_the_usual(file)} or named
    if len(named) > limits.RESULTS_FILES:
        raise folder.error(f"the folder has over the limit of {limits.RESULTS_FILES:,} files")
    if named:
        skipped += [f"{folder.name}/{file.name}" for file in files if file not in named]
    ordered = cec_rules.in_right_order(list(named.values()))
    if ordered != list(named.values()):
        folder.remark(f"the names in {folder.name} have the size before the function")
    return [(file, found | parts) for file, found in zip(named, ordered, strict=True)]
