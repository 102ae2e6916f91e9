"""Find the files and folders that the `results` key of a study-file entry refers to.

The key may be a path, or a pattern such as "runs/{algorithm}_F{function}.csv". Remarks for the user
list the files that are left out.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from swarmstudy.importing import cec_rules, patterns, study_folder
from swarmstudy.importing.source import ResultsSource
from swarmstudy.storage.files import relative_path
from swarmstudy.text import limits
from swarmstudy.text.wording import short_list

TABLE_EXTENSIONS = (".txt", ".csv", ".tsv", ".dat", ".xlsx", ".mat")
_NON_RESULT_EXTENSIONS = (
    ".md",
    ".pdf",
    ".png",
    ".jpg",
    ".svg",
    ".eps",
    ".fig",
    ".m",
    ".py",
    ".yaml",
    ".html",
)


def find_sources(base: ResultsSource) -> Iterator[ResultsSource]:
    """Yield a source for each file or folder that matches the entry's `results`.

    A source is a path together with the entry's keys. The path of `base` is the study's folder,
    where relative paths start. For a folder of CEC competition files, such as jSO_5_10.txt, each of
    those files is yielded instead, unless the folder is another study's output.
    """
    matches = patterns.find_paths(base.keys.results, base.path)
    if base.keys.results.endswith("*"):  # a final star should not match a README or an image
        non_results = [
            path
            for path, _ in matches
            if path.is_file() and path.suffix.lower() in _NON_RESULT_EXTENSIONS
        ]
        if 0 < len(non_results) < len(matches):
            names = short_list(_source_at(base, path).name for path in non_results)
            base.add_remark(f"left out, since they do not look like results: {names}")
            matches = [(path, parts) for path, parts in matches if path not in non_results]
    if patterns.is_pattern(Path(base.keys.results).name):
        _remark_on_unmatched_files(base, [path for path, _ in matches])
    skipped: list[str] = []
    for path, parts in matches:
        files = [(path, parts)]
        if path.is_dir() and not study_folder.trials_table_path(path).is_file():
            files = _cec_files(_source_at(base, path), parts, skipped) or files
        for file, name_parts in files:
            source = _source_at(base, file).with_name_parts(name_parts)
            if not (file.is_file() or file.is_dir()):
                raise source.error("this is neither a file nor a folder")
            yield source
    if skipped:
        base.add_remark(f"left out, as not named like jSO_5_10.txt: {short_list(skipped)}")


def _source_at(base: ResultsSource, path: Path) -> ResultsSource:
    """Return a copy of the source for `path`, named relative to the study's folder if possible."""
    name = relative_path(path, base.path) if path.is_relative_to(base.path) else path.as_posix()
    return replace(base, path=path, name=name)


def _remark_on_unmatched_files(base: ResultsSource, paths: list[Path]) -> None:
    """Add a remark on files that did not match, but share a folder and extension with `paths`."""
    extensions: dict[Path, set[str]] = defaultdict(set)
    for path in (path for path in paths if path.is_file()):
        extensions[path.parent].add(path.suffix.lower())
    neighbours = (folder / name for folder in extensions for name in patterns.names_in(folder))
    matched = set(paths)
    if unmatched := [
        p for p in neighbours if p not in matched and p.suffix.lower() in extensions[p.parent]
    ]:
        names = short_list(_source_at(base, path).name for path in unmatched)
        base.add_remark(f"these files do not fit the pattern, and are left out: {names}")


def _cec_files(
    folder: ResultsSource, parts: patterns.NameParts, skipped: list[str]
) -> list[tuple[Path, patterns.NameParts]]:
    """Return the folder's files that are named as in the CEC competitions, such as jSO_5_10.txt.

    Each is paired with a dict of the algorithm, function and dimensions in its name. `parts`, which
    the pattern matched in the folder's path, overrides those. If any files are returned, the names
    of the folder's other files are appended to `skipped`.
    """
    files = [folder.path / name for name in patterns.names_in(folder.path)]
    tables = (
        file for file in files if file.suffix.lower() in TABLE_EXTENSIONS and not file.is_dir()
    )
    parts_by_file = {
        file: name_parts for file in tables if (name_parts := cec_rules.parse_file_name(file.stem))
    }
    # If any file is named exactly like jSO_5_10.txt, drop variants such as jSO_F5_D10.txt and .mat
    # files, which are often copies or unrelated data.
    parts_by_file = {
        file: name_parts
        for file, name_parts in parts_by_file.items()
        if cec_rules.has_official_name(file)
    } or parts_by_file
    if len(parts_by_file) > limits.RESULTS_FILES:
        raise folder.error(f"the folder has more than the limit of {limits.RESULTS_FILES:,} files")
    if parts_by_file:
        skipped += [f"{folder.name}/{file.name}" for file in files if file not in parts_by_file]
    ordered = cec_rules.with_order_corrected(list(parts_by_file.values()))
    if ordered != list(parts_by_file.values()):
        folder.add_remark(f"the names in {folder.name} have the size before the function")
    return [
        (file, name_parts | parts) for file, name_parts in zip(parts_by_file, ordered, strict=True)
    ]
