"""The files that list the .dat files: COCO's and the older IOHprofiler's .info, and the JSON."""

import json
import posixpath
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from swarmstudy.importing.logs.log_files import LogFiles
from swarmstudy.tabular.file import TableFile
from swarmstudy.text.faults import StudyError

_FIELD = re.compile(r"(\w+)\s*=\s*(?:'([^']*)'|\"([^\"]*)\"|([^,]*))")
_RUN = re.compile(r"[0-9]+:\s*([0-9.e+]+)\|")  # the instance, the evaluations, and then a result
# What the logs of these suites measure is no single objective.
_NOT_READ = re.compile("biobj|constrained", re.IGNORECASE)
# IOHprofiler names no suite unless it runs a whole one, but it has these names for f1 to f24.
_NAMES = (
    "Sphere Ellipsoid Rastrigin BuecheRastrigin LinearSlope AttractiveSector StepEllipsoid "
    "Rosenbrock RosenbrockRotated EllipsoidRotated Discus BentCigar SharpRidge DifferentPowers "
    "RastriginRotated Weierstrass Schaffers10 Schaffers1000 GriewankRosenbrock Schwefel "
    "Gallagher101 Gallagher21 Katsuura LunacekBiRastrigin"
)


class ListedRun(NamedTuple):
    evaluations: int
    best: tuple[int, float] | None = None  # when it was found, and the result


@dataclass(frozen=True)
class Listing:
    """What is known of one .dat file."""

    path: str  # within the folder or archive
    algorithm: str
    function: str  # its number
    dimensions: int | None
    name: str = ""  # of the function
    suite: str = ""
    maximize: bool | None = None
    runs: tuple[ListedRun, ...] = ()
    is_our_export: bool = False


def listings_in(log_files: LogFiles, name: str) -> list[Listing]:
    file, text = log_files.file(name), log_files.readers[name]()
    read = _of_json if name.lower().endswith(".json") else _of_info
    try:
        return list(read(text, file))
    except StudyError:
        raise
    except (KeyError, TypeError, AttributeError, OverflowError, ValueError) as error:
        raise file.error(f"this index is damaged ({type(error).__name__}: {error})") from None


def _beside(file: TableFile, path: str) -> str:
    relative = path.strip().replace("\\", "/")
    return posixpath.normpath(posixpath.join(file.path.parent.as_posix(), relative))


def _of_info(text: str, file: TableFile) -> Iterator[Listing]:
    """A line of fields, a comment, and then a line with the .dat file and its runs."""
    fields: dict[str, str] = {}
    for line in (line.strip() for line in text.split("\n")):
        if line.startswith("%") or not line:
            continue
        if found := _FIELD.findall(line):
            fields = {key.lower(): "".join(values).strip() for key, *values in found}
            if _NOT_READ.search(suite := fields.get("suite", "") + fields.get("logger", "")):
                raise file.error(
                    f"only suites with one objective and no constraints are read: {suite}"
                )
            continue
        direction = fields.get("maximization", "").upper()[:1]
        yield Listing(
            _beside(file, line.partition(",")[0]),
            fields.get("algid", ""),
            fields["funcid"],
            int(fields["dim"]),
            suite=fields.get("suite", ""),
            maximize={"T": True, "F": False}.get(direction),
            runs=tuple(ListedRun(int(float(count))) for count in _RUN.findall(line)),
        )


def _of_json(text: str, file: TableFile) -> Iterator[Listing]:
    # IOHprofiler writes numbers that are not finite as C does.
    index = json.loads(re.sub(r'("y":\s*)-?(inf|nan)\b', r"\1null", text), strict=False)
    for scenario in index["scenarios"]:
        yield Listing(
            _beside(file, scenario["path"]),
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
    found = None if best.get("y") is None else (int(best["evals"]), float(best["y"]))
    return ListedRun(int(run["evals"]), found)


def bbob_suite_of(listing: Listing, is_cocos: bool) -> str | None:
    """Such as "bbob" or "bbob-mixint"."""
    if not listing.function.isdecimal():
        return None
    number, suite, names = int(listing.function), listing.suite.lower(), _NAMES.split()
    if suite.startswith("bbob-"):
        return suite
    if not 1 <= number <= len(names):
        return None
    if is_cocos or not listing.name:
        return "bbob" if suite == "bbob" or (is_cocos and not suite) else None
    if listing.name.lower() == names[number - 1].lower():
        return "bbob" if suite in ("bbob", "unknown_suite") else None
    # Our own export may number the functions anew, so there the name must have the number too.
    has_number = re.search(rf"_f{number}(?![0-9])", listing.name)
    return "bbob" if suite == "bbob" and has_number else None
