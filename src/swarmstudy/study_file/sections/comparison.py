"""Read a study file's `comparison` and `published` sections.

The first says how the algorithms are compared with each other, and the second names files of
published results to compare them with. Errors are added to `faults`.
"""

import os
from pathlib import Path
from typing import Any

from swarmstudy.study.model import Comparison, Published
from swarmstudy.study.published import read_published, within_study
from swarmstudy.study_file import schema
from swarmstudy.study_file.sections.problems.expansion import Expanded
from swarmstudy.study_file.validation import parse
from swarmstudy.text.faults import Faults, StudyError, closest
from swarmstudy.text.labels import find_label
from swarmstudy.text.wording import comma_list


def read_comparison(data: Any, algorithms: list[str], faults: Faults) -> Comparison:
    """Validate the `comparison` section, and return its options.

    `reference` must be one of the labels in `algorithms`. Without one, all pairs are compared.
    """
    section = parse(schema.ComparisonSection, data, ("comparison",), faults)
    reference = None
    if section.reference is not None:
        reference = find_label(section.reference, algorithms)
        means_all_pairs = section.reference.lower() in ("null", "~", "none")
        if reference is None and algorithms and not means_all_pairs:
            faults.unknown(("comparison", "reference"), "algorithm", section.reference, algorithms)
    resolved: dict[str, Any] = {"reference": reference, "at": tuple(sorted(section.at or ()))}
    return Comparison(**section.model_dump() | resolved)


def read_sources(
    data: Any, directory: Path, algorithms: list[str], problems: list[Expanded], faults: Faults
) -> Published | None:
    """Validate the `published` section, and return its files and source, or None if it is absent.

    The files are read here to check that they are valid, and that some row is about this study.
    """
    if data is None:
        return None
    section = parse(schema.PublishedSection, data, ("published",), faults)
    files = tuple(dict.fromkeys(directory / name for name in section.files or ()))
    labels = [expanded.problem.label for expanded in problems]
    labels_are_complete = not (faults.under(("algorithms",)) or faults.under(("problems",)))
    absent = [path for path in files if not os.path.isfile(path)]  # noqa: PTH113 (never raises)
    for path in absent:
        guess = closest(path.name, (sibling.name for sibling in path.parent.glob("*.csv")))
        faults.add_at_line(
            faults.line(("published", "files")),
            f"published: found no file {path}" + (f". Did you mean '{guess}'?" if guess else ""),
        )
    try:
        published_values = read_published(path for path in files if path not in absent)
    except StudyError as error:
        faults.include(("published",), error)
    else:
        used = within_study(
            published_values, algorithms, [p.problem for p in problems], reference=None
        )
        if labels_are_complete and files and not (absent or used.summaries or used.pairs):
            faults.add(
                ("published",),
                f"no row is about this study. Left out: {'; '.join(used.left_out[:6]) or 'all'}. "
                f"Allowed: the algorithms {comma_list(algorithms)}; "
                f"the problems {comma_list(labels)}. "
                "To compare with another algorithm's figures, name the file in an entry under "
                f"`algorithms`, as in `Paper: {{results: {files[0].name}}}`",
            )
    return Published(files, section.source)
