"""Read a study file's `comparison` and `published` sections.

The first says how the algorithms are compared with each other, and the second names files of
published results to compare them with. Errors are added to `faults`.
"""

import os
from pathlib import Path
from typing import Any

from swarmstudy.study.model import ComparisonOptions, PublishedFiles
from swarmstudy.study.published import match_to_study, read_published
from swarmstudy.study_file import schema
from swarmstudy.study_file.schema import parse_section
from swarmstudy.study_file.sections.problems.expansion import ExpandedProblem
from swarmstudy.text.faults import Faults, StudyError, closest_name
from swarmstudy.text.labels import find_label
from swarmstudy.text.wording import comma_list


def read_comparison(data: Any, algorithms: list[str], faults: Faults) -> ComparisonOptions:
    """Validate the `comparison` section, and return its options.

    The section's `reference`, which all other algorithms are tested against, must be a label in
    `algorithms`. If it is omitted, null or "none", all pairs are compared.
    """
    section = parse_section(schema.ComparisonSection, data, ("comparison",), faults)
    reference = None
    if section.reference is not None:
        reference = find_label(section.reference, algorithms)
        means_all_pairs = section.reference.lower() in ("null", "~", "none")
        if reference is None and algorithms and not means_all_pairs:
            faults.add_unknown_name(
                ("comparison", "reference"), "algorithm", section.reference, algorithms
            )
    resolved: dict[str, Any] = {"reference": reference, "at": tuple(sorted(section.at or ()))}
    return ComparisonOptions(**section.model_dump() | resolved)


def read_published_section(
    data: Any,
    directory: Path,
    algorithms: list[str],
    problems: list[ExpandedProblem],
    faults: Faults,
) -> PublishedFiles | None:
    """Validate the `published` section, and return its files and source, or None if it is absent.

    File names are relative to `directory`. The files are read here to check that they are valid,
    and that some row matches this study's `algorithms` and `problems`.
    """
    if data is None:
        return None
    section = parse_section(schema.PublishedSection, data, ("published",), faults)
    files = tuple(dict.fromkeys(directory / name for name in section.files or ()))
    labels = [expanded.problem.label for expanded in problems]
    labels_are_complete = not (
        faults.any_within(("algorithms",)) or faults.any_within(("problems",))
    )
    # Unlike `Path.is_file`, `os.path.isfile` never raises an error.
    absent = [path for path in files if not os.path.isfile(path)]  # noqa: PTH113
    for path in absent:
        guess = closest_name(path.name, (sibling.name for sibling in path.parent.glob("*.csv")))
        faults.add_at_line(
            faults.line_number(("published", "files")),
            f"published: found no file {path}" + (f". Did you mean '{guess}'?" if guess else ""),
        )
    try:
        published_values = read_published(path for path in files if path not in absent)
    except StudyError as error:
        faults.add_from_other_file(("published",), error)
    else:
        used = match_to_study(
            published_values, algorithms, [p.problem for p in problems], reference=None
        )
        # Report that no row matches only if no other error could be the cause.
        if labels_are_complete and files and not (absent or used.summaries or used.pairs):
            faults.add(
                ("published",),
                f"no row is about this study. Left out: {'; '.join(used.left_out[:6]) or 'all'}. "
                f"Allowed: the algorithms {comma_list(algorithms)}; "
                f"the problems {comma_list(labels)}. "
                "To compare with another algorithm's figures, name the file in an entry under "
                f"`algorithms`, as in `Paper: {{results: {files[0].name}}}`",
            )
    return PublishedFiles(files, section.source)
