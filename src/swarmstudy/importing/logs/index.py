"""Parse the index files of the benchmarking tools COCO and IOHprofiler.

An index lists the .dat files that hold the runs. COCO and older versions of IOHprofiler write it as
.info, and newer versions of IOHprofiler as JSON.
"""

import json
import posixpath
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from swarmstudy.importing.logs.log_files import LogFiles
from swarmstudy.tabular.file import TableFile
from swarmstudy.text.faults import StudyError

# `key = value`, where the value is in single quotes, in double quotes, or runs to the next comma.
_FIELD = re.compile(r"(\w+)\s*=\s*(?:'([^']*)'|\"([^\"]*)\"|([^,]*))")
_RUN = re.compile(r"[0-9]+:\s*([0-9.e+]+)\|")  # `instance:evaluations|`, capturing the evaluations
# These suites are refused, since their logs do not record a single objective value.
_UNSUPPORTED_SUITES = re.compile("biobj|constrained", re.IGNORECASE)
# IOHprofiler's names for f1 to f24 of the benchmark suite BBOB. They serve to recognise the suite,
# whose name IOHprofiler records as "unknown_suite" unless the whole suite was run.
_BBOB_NAMES = (
    "Sphere Ellipsoid Rastrigin BuecheRastrigin LinearSlope AttractiveSector StepEllipsoid "
    "Rosenbrock RosenbrockRotated EllipsoidRotated Discus BentCigar SharpRidge DifferentPowers "
    "RastriginRotated Weierstrass Schaffers10 Schaffers1000 GriewankRosenbrock Schwefel "
    "Gallagher101 Gallagher21 Katsuura LunacekBiRastrigin"
)


class ListedRun(NamedTuple):
    """What an index says about one run."""

    evaluations: int
    best: tuple[int, float] | None = None  # (evaluations used, value) at the run's best point


@dataclass(frozen=True)
class Listing:
    """What an index, or else a file's name, says about one .dat file."""

    path: str  # within the folder or archive
    algorithm: str
    function: str  # the function's number
    dimensions: int | None
    name: str = ""  # of the function
    suite: str = ""
    maximize: bool | None = None  # None if not stated
    runs: tuple[ListedRun, ...] = ()
    is_our_export: bool = False  # a JSON index says that swarmstudy itself wrote the log


def read_index(log_files: LogFiles, name: str) -> list[Listing]:
    """Return the listings in the index file with this name.

    Raise StudyError if the file is damaged, or is of a bi-objective or constrained suite.
    """
    file, text = log_files.file(name), log_files.readers[name]()
    read = _parse_json if name.lower().endswith(".json") else _parse_info
    try:
        return list(read(text, file))
    except StudyError:
        raise
    except (KeyError, TypeError, AttributeError, OverflowError, ValueError) as error:
        raise file.error(f"this index is damaged ({type(error).__name__}: {error})") from None


def _resolve_path(file: TableFile, path: str) -> str:
    """Convert a path relative to the index `file` into one relative to the folder or archive."""
    relative = path.strip().replace("\\", "/")
    return posixpath.normpath(posixpath.join(file.path.parent.as_posix(), relative))


def _parse_info(text: str, file: TableFile) -> Iterator[Listing]:
    """Yield the listings of an .info file.

    Each takes three lines: `key = value` fields, a `%` comment, and the .dat file with its runs.
    """
    fields: dict[str, str] = {}
    for line in (line.strip() for line in text.split("\n")):
        if line.startswith("%") or not line:
            continue
        if matches := _FIELD.findall(line):
            fields = {key.lower(): "".join(values).strip() for key, *values in matches}
            if _UNSUPPORTED_SUITES.search(
                suite := fields.get("suite", "") + fields.get("logger", "")
            ):
                raise file.error(
                    f"only suites with one objective and no constraints are read: {suite}"
                )
            continue
        direction = fields.get("maximization", "").upper()[:1]
        yield Listing(
            _resolve_path(file, line.partition(",")[0]),
            fields.get("algid", ""),
            fields["funcid"],
            int(fields["dim"]),
            suite=fields.get("suite", ""),
            maximize={"T": True, "F": False}.get(direction),
            runs=tuple(ListedRun(int(float(count))) for count in _RUN.findall(line)),
        )


def _parse_json(text: str, file: TableFile) -> Iterator[Listing]:
    """Yield a listing for each scenario (number of dimensions) of IOHprofiler's JSON index."""
    # IOHprofiler writes inf and nan, which are not valid JSON.
    index = json.loads(re.sub(r'("y":\s*)-?(inf|nan)\b', r"\1null", text), strict=False)
    for scenario in index["scenarios"]:
        yield Listing(
            _resolve_path(file, scenario["path"]),
            str(index["algorithm"]["name"]),
            str(index["function_id"]),
            int(scenario["dimension"]),
            str(index.get("function_name", "")),
            str(index.get("suite", "")),
            bool(index["maximization"]),
            tuple(map(_listed_run, scenario["runs"])),
            str(index["algorithm"].get("info")).startswith("exported by swarmstudy"),
        )


def _listed_run(run: dict[str, Any]) -> ListedRun:
    best = run.get("best", {})
    count_and_value = None if best.get("y") is None else (int(best["evals"]), float(best["y"]))
    return ListedRun(int(run["evals"]), count_and_value)


def bbob_suite_of(listing: Listing, is_coco: bool) -> str | None:
    """Return the BBOB suite of the listed function, such as "bbob" or "bbob-mixint", or None.

    `is_coco` says whether COCO wrote the log.
    """
    if not listing.function.isdecimal():
        return None
    number, suite, names = int(listing.function), listing.suite.lower(), _BBOB_NAMES.split()
    if suite.startswith("bbob-"):
        return suite
    if not 1 <= number <= len(names):
        return None
    if is_coco or not listing.name:  # no name to check; COCO with no stated suite means BBOB
        return "bbob" if suite == "bbob" or (is_coco and not suite) else None
    if listing.name.lower() == names[number - 1].lower():
        return "bbob" if suite in ("bbob", "unknown_suite") else None
    # swarmstudy's own export uses other names, and may renumber the functions. So trust the number
    # only if the name contains it too, such as "_f3" for function 3.
    has_number = re.search(rf"_f{number}(?![0-9])", listing.name)
    return "bbob" if suite == "bbob" and has_number else None
