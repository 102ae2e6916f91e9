"""`swarmstudy verify`: check a bundle's files, its tables, and its trials."""

import json
import platform
import sys
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from swarmstudy.analysis.aggregate import read_stages
from swarmstudy.analysis.analyse import analyse_stages, write_tables
from swarmstudy.analysis.clones import as_analysed
from swarmstudy.analysis.csv_files import write_table
from swarmstudy.analysis.tables.trials import trials_table
from swarmstudy.bundle import agreement
from swarmstudy.bundle.agreement import Agreement, worst
from swarmstudy.bundle.archive import Manifest
from swarmstudy.bundle.recompute import TIMEOUT_FACTOR, Recomputation, random_sample, seconds_of
from swarmstudy.bundle.software import INTERPRETERS
from swarmstudy.bundle.unpacked import Unpacked, outdated_algorithms, unpacked
from swarmstudy.export.folder import document_path
from swarmstudy.report.office import make_documents
from swarmstudy.report.publish import latex_files
from swarmstudy.report.tables import shown_tables
from swarmstudy.storage.files import write_atomically
from swarmstudy.study.model import Study
from swarmstudy.study.stages import Stage, with_output
from swarmstudy.system.errors import SwarmstudyError
from swarmstudy.system.portable import processor_name
from swarmstudy.text.wording import FEW_NAMES, count, few, listed, shortened
from swarmstudy.trial.keys.versions import UNKNOWN, installed_version
from swarmstudy.trial.store import StoredTrial, read_if_whole, read_trial
from swarmstudy.tuning.history import TuningHistory, read_history
from swarmstudy.workflow.console.speech import clock, waiting_for
from swarmstudy.workflow.plan.packs import Place
from swarmstudy.workflow.plan.planner import Plan, make_plan
from swarmstudy.workflow.plan.tunings import PlannedTuning, with_histories

_WARNING = (
    "This runs the code in {} with your rights, as any script would. "
    "Go on only if you trust its author."
)
_VERDICTS = {
    Agreement.IDENTICAL: "identical",
    Agreement.LAST_DIGITS: "differ only in their last digits",
    Agreement.DIFFERENT: "differ",
}


class _Verdict(NamedTuple):
    line: str
    agrees: bool = True


def verify(bundle: Path, computes_all: bool) -> None:
    """Print what agrees and what does not. Raise an error unless all that was checked agrees."""
    print(_WARNING.format(bundle), flush=True)
    if sys.stdin and sys.stdin.isatty() and sys.stdout.isatty():
        with suppress(EOFError):
            input("Press Enter to go on, or Ctrl-C to stop. ")
    agrees = True
    with unpacked(bundle.expanduser()) as copy:
        for verdict in _checks(copy, computes_all):
            print(verdict.line, flush=True)
            agrees &= verdict.agrees
    if not agrees:
        raise SwarmstudyError("The bundle is not verified.")
    print("Everything that was checked agrees.")


def _checks(copy: Unpacked, computes_all: bool) -> Iterator[_Verdict]:
    yield _Verdict(f"Checksums: all {copy.file_count:,} files agree.")
    versions_here = {"python": platform.python_version()}
    try:
        with waiting_for("the study and its stored trials to be read"):
            study = with_histories(copy.study())
            plan, _ = make_plan(study)
        if labels := outdated_algorithms(plan):
            raise SwarmstudyError(
                f"Trials of {listed(labels, FEW_NAMES)} are missing, or do not belong to this code "
                "and these settings. Either was changed, or a version that they depend on differs."
            )
        with waiting_for("the tables to be made again"):
            verdict = _check_tables(study, copy.scratch / "tables")
        yield verdict
        trials = _TrialCheck(plan, copy.scratch / "trials", computes_all)
        yield from trials.verdicts()
        versions_here |= trials.versions
    except SwarmstudyError as error:
        yield _Verdict(str(error), agrees=False)
    except (KeyError, TypeError, ValueError, AttributeError, IndexError) as error:
        cause = "A trial or tuning may have been edited, or else swarmstudy is at fault"
        yield _Verdict(f"The check stopped at {error!r}. {cause}.", agrees=False)
    yield from map(_Verdict, _other_software(copy.manifest, versions_here))


def _check_tables(study: Study, folder: Path) -> _Verdict:
    """Make the tables again in the folder, and compare them with the author's."""
    runs, anew = read_stages(study), with_output(study, folder)
    findings = analyse_stages(study, runs, {})
    write_table(trials_table(study, runs[Stage(study.budget)]), folder / "tables/trials.csv")
    write_tables(anew, findings)
    analysed = as_analysed(study, findings.runs)
    for name, text in latex_files(analysed, shown_tables(analysed, findings)).items():
        write_atomically(folder / name, text.encode())
    for kind, content in make_documents(study, findings, {}).items():
        write_atomically(folder / "export" / document_path(kind), content)

    found: dict[Agreement, list[str]] = defaultdict(list)
    for file in sorted(path for path in folder.rglob("*") if path.is_file()):
        name = file.relative_to(folder).as_posix()
        stored = (study.output / name).read_bytes() if (study.output / name).is_file() else b""
        found[agreement.of_tables(file.suffix, stored, file.read_bytes())].append(name)
    result, total = worst(found), sum(map(len, found.values()))
    which = f": {few(found[result])}" if result else ""
    line = f"Tables: {_VERDICTS[result]} ({total:,} files made again from the trials){which}."
    return _Verdict(line, result != Agreement.DIFFERENT)


class _TrialCheck:
    """Computes trials and tunings again, and compares them with the author's."""

    def __init__(self, plan: Plan, folder: Path, computes_all: bool) -> None:
        self._plan, self._again = plan, Recomputation(plan, folder)
        self._places: dict[str, list[Place]] = defaultdict(list)  # by the algorithm's label
        for trial in (trial for pack in plan.packs for trial in pack.trials):
            for place in trial.places:
                self._places[place.algorithm].append(place)
        self._chosen = {
            label: own if computes_all else random_sample(plan, own)
            for label, own in self._places.items()
        }
        self._tunings = [each for each in plan.tunings if computes_all and not _had_timeout(each)]
        self.versions: dict[str, str] = {}  # that the new trials have recorded

    def verdicts(self) -> Iterator[_Verdict]:
        """Yield a verdict for each algorithm and each tuning."""
        plan = self._plan
        if wanted := {place for own in self._chosen.values() for place in own}:
            took = clock(sum(seconds_of(plan, place) for place in wanted))
            yield _Verdict(
                f"Computing {len(wanted):,} of {count(len(plan.trials), 'trial')} again. They took "
                f"the author {took} on one core; timings are not compared."
            )
            self._again.run(wanted, self._tunings)
        for algorithm in plan.study.algorithms:
            if algorithm.has_trials:
                yield self._of_algorithm(algorithm.label)
            else:
                yield _Verdict(f"  {algorithm.label}: imported, and so not verifiable.")
        yield from map(self._of_tuning, plan.tunings)

    def _of_algorithm(self, label: str) -> _Verdict:
        found: dict[Agreement, list[str]] = defaultdict(list)
        errors, quicker = [], 0
        for place in sorted(self._chosen[label]):
            stored, new = read_trial(place.path), read_if_whole(self._again.new_file(place.path))
            if new is None:
                errors.append(self._again.error_of(place.path))
            elif self._again.timed_out(place) and _may_have_timed_out(stored, new):
                quicker += 1
            else:
                self.versions |= new["versions"]
                result, example = _compare(stored, new)
                found[result].append(f"{place.problem_at_budget}, seed {new['seed']}, {example}")
        result, sentences = worst(found), []
        if compared := sum(map(len, found.values())):
            total = count(len(self._places[label]), "trial")
            sentences.append(f"{_VERDICTS[result]} ({compared:,} of {total} compared).")
        if result != Agreement.IDENTICAL:
            sentences.append(f"That is so in {len(found[result]):,}; on {found[result][0]}.")
        if quicker:
            sentences.append(f"Not verifiable: {quicker:,} that timed out only for the author.")
        if errors:
            sentences.append(f"{count(len(errors), 'trial')} could not be computed: {errors[0]}")
        agrees = result != Agreement.DIFFERENT and not errors
        return _Verdict(f"  {label}: {' '.join(sentences)}", agrees)

    def _of_tuning(self, planned: PlannedTuning) -> _Verdict:
        start = f"  The tuning of {planned.algorithm}:"
        if _had_timeout(planned):
            return _Verdict(f"{start} not verifiable, since some of its runs timed out.")
        if planned not in self._tunings:
            return _Verdict(f"{start} taken as it is; --all repeats it.")
        files = Path(planned.path), self._again.new_file(planned.path)
        stored, new = (read_history(planned.tuning, file) for file in files)
        if new.chosen() is None:
            cause = self._again.error_of(planned.path)
            return _Verdict(f"{start} could not be repeated: {cause}", agrees=False)
        result = agreement.of_values(_outcome_of(stored), _outcome_of(new))
        line = f"{_VERDICTS[result]} ({count(new.runs, 'run')} compared)."
        if result != Agreement.IDENTICAL:
            choices = (json.dumps(each.chosen_values()) for each in (stored, new))
            line = "its runs {} It chose {} for the author, and {} here.".format(line, *choices)
        return _Verdict(f"{start} {line}", result != Agreement.DIFFERENT)


def _may_have_timed_out(stored: StoredTrial, new: StoredTrial) -> bool:
    """Tell whether a trial that finished here took so long that a slower machine might not have."""
    limit = stored["failure"]["timeout"]
    return bool(limit) and "failure" not in new and TIMEOUT_FACTOR * new["seconds"] >= limit


def _had_timeout(planned: PlannedTuning) -> bool:
    """Tell whether a run of the author's tuning timed out, which shaped all later settings."""
    lines = map(json.loads, Path(planned.path).read_bytes().splitlines())
    return any(line.get("timeout") for line in lines)


def _compare(stored: StoredTrial, new: StoredTrial) -> tuple[Agreement, str]:
    """Return how two trials agree, and an example of where they do not."""
    by_key = agreement.of_trials(stored, new)
    key = max(by_key, key=lambda key: (by_key[key], key == "best_value"))
    if "failure" in new:
        example = f"it fails here: {new['failure']['detail'].rstrip('.')}"
    elif "failure" in stored:
        example = f"it is stored as failed, but finishes here in {new['seconds']:.2g} s"
    elif isinstance(stored.get(key), list | dict):
        example = f"in its {key}"
    else:
        values = (shortened(json.dumps(trial.get(key))) for trial in (stored, new))
        example = "{} is {} in the bundle, and {} here".format(key, *values)
    return by_key[key], example


def _outcome_of(history: TuningHistory) -> list[object]:
    """Return which setting a tuning chose, and how each setting did, as values of JSON."""
    tried = (
        [each.values, list(map(list, each.standings)), each.failure is None]
        for each in history.settings
    )
    return [history.chosen(), *tried]


def _other_software(manifest: Manifest, versions_here: Mapping[str, str]) -> Iterator[str]:
    """Yield lines on the versions and the machine, where they are not the author's."""
    authors = {name: [version] for name, version in manifest.installed_versions.items()}
    differing = []
    for name, met in sorted((authors | manifest.trial_versions).items()):
        here = versions_here.get(name) or installed_version(name)
        # Only a trial tells an interpreter's version, and some packages are for one system alone.
        is_needed = name in manifest.trial_versions and name not in INTERPRETERS
        if met != [here] and (here != UNKNOWN or is_needed):
            ours = "not installed" if here == UNKNOWN else here
            differing.append(f"  {name}: {listed(met)} for the author, {ours} here")
    yield "Versions that differ from the author's:" + ("" if differing else " none.")
    yield from differing
    system, processor = f"{platform.system()} {platform.machine()}", processor_name()
    if system != manifest.system or set(manifest.processors) - {processor}:
        theirs = ", ".join([manifest.system, *manifest.processors])
        yield f"The author's machine: {theirs}. This one: {system}, {processor}."
