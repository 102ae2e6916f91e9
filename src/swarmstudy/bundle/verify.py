"""Implement `swarmstudy verify`, which checks a bundle: a finished study packed as a zip file.

It checks the files' checksums, makes the tables again from the stored trials, and recomputes some
or all of the trials and tunings (searches for an algorithm's parameters). "The author" is whoever
made the bundle, and "here" is the machine that verifies it.
"""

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
from swarmstudy.analysis.csv_files import write_table
from swarmstudy.analysis.duplicates import analysed_study
from swarmstudy.analysis.tables.trials import trials_table
from swarmstudy.bundle import agreement
from swarmstudy.bundle.agreement import Agreement, worst
from swarmstudy.bundle.archive import Manifest
from swarmstudy.bundle.recompute import TIMEOUT_FACTOR, Recomputation, random_sample, stored_seconds
from swarmstudy.bundle.software import INTERPRETERS
from swarmstudy.bundle.unpacked import UnpackedBundle, outdated_algorithms, unpack_temporarily
from swarmstudy.export.folder import document_path
from swarmstudy.report.office import make_documents
from swarmstudy.report.publish import latex_files
from swarmstudy.report.tables import formatted_tables
from swarmstudy.storage.files import write_atomically
from swarmstudy.study.model import Study
from swarmstudy.study.stages import Stage, with_output
from swarmstudy.system.errors import SwarmstudyError
from swarmstudy.system.portable import processor_name
from swarmstudy.text.wording import MAX_NAMES, format_count, join_names, short_list, shorten_text
from swarmstudy.trial.keys.versions import UNKNOWN, installed_version
from swarmstudy.trial.store import StoredTrial, read_if_intact, read_trial
from swarmstudy.tuning.history import TuningHistory, read_history
from swarmstudy.workflow.console.printing import format_duration, waiting_for
from swarmstudy.workflow.plan.packs import TrialLocation
from swarmstudy.workflow.plan.planner import Plan, make_plan
from swarmstudy.workflow.plan.tunings import PlannedTuning, with_histories

_WARNING = (
    "This runs the code in {} with your rights, as any script would. "
    "Go on only if you trust its author."
)
_AGREEMENT_WORDS = {
    Agreement.IDENTICAL: "identical",
    Agreement.LAST_DIGITS: "differ only in their last digits",
    Agreement.DIFFERENT: "differ",
}


class _Verdict(NamedTuple):
    """A line to print. `agrees` is False only if the line reports a failed check."""

    line: str
    agrees: bool = True


def verify(bundle: Path, computes_all: bool) -> None:
    """Check the bundle and print the outcomes. Raise an error if any check fails.

    First warn that the bundle's code will run and, in a terminal, wait for Enter. With
    `computes_all`, recompute every trial and tuning, and otherwise only a sample of the trials.
    """
    print(_WARNING.format(bundle), flush=True)
    if sys.stdin and sys.stdin.isatty() and sys.stdout.isatty():
        with suppress(EOFError):
            input("Press Enter to go on, or Ctrl-C to stop. ")
    agrees = True
    with unpack_temporarily(bundle.expanduser()) as copy:
        for verdict in _run_checks(copy, computes_all):
            print(verdict.line, flush=True)
            agrees &= verdict.agrees
    if not agrees:
        raise SwarmstudyError("The bundle is not verified.")
    print("Everything that was checked agrees.")


def _run_checks(copy: UnpackedBundle, computes_all: bool) -> Iterator[_Verdict]:
    """Run the checks on the unpacked bundle, and yield each verdict as soon as it is known.

    Unpacking has already checked the checksums. The last lines list differences in the software and
    the machine, which do not count as failures.
    """
    yield _Verdict(f"Checksums: all {copy.file_count:,} files agree.")
    versions_here = {"python": platform.python_version()}
    try:
        with waiting_for("the study and its stored trials to be read"):
            study = with_histories(copy.load_study())
            plan, _ = make_plan(study)
        if labels := outdated_algorithms(plan):
            raise SwarmstudyError(
                f"Trials of {join_names(labels, MAX_NAMES)} are missing, or do not belong to this "
                "code and these settings. The code or the settings were edited after the trials "
                "ran, or the version of a library differs."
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
    yield from map(_Verdict, _software_differences(copy.manifest, versions_here))


def _check_tables(study: Study, folder: Path) -> _Verdict:
    """Make the CSV, LaTeX and Office files again in `folder`, and compare with the author's."""
    runs, new_study = read_stages(study), with_output(study, folder)
    findings = analyse_stages(study, runs, {})  # {}: no results of checks on the user's code
    write_table(trials_table(study, runs[Stage(study.budget)]), folder / "tables/trials.csv")
    write_tables(new_study, findings)
    analysed = analysed_study(study, findings.runs)
    for name, text in latex_files(analysed, formatted_tables(analysed, findings)).items():
        write_atomically(folder / name, text.encode())
    for extension, content in make_documents(study, findings, {}).items():  # {}: no figures
        write_atomically(folder / "export" / document_path(extension), content)

    names_by_agreement: dict[Agreement, list[str]] = defaultdict(list)
    for file in sorted(path for path in folder.rglob("*") if path.is_file()):
        name = file.relative_to(folder).as_posix()
        stored = (study.output / name).read_bytes() if (study.output / name).is_file() else b""
        names_by_agreement[agreement.compare_tables(file.suffix, stored, file.read_bytes())].append(
            name
        )
    worst_level, total = worst(names_by_agreement), sum(map(len, names_by_agreement.values()))
    examples = f": {short_list(names_by_agreement[worst_level])}" if worst_level else ""
    words = _AGREEMENT_WORDS[worst_level]
    line = f"Tables: {words} ({total:,} files made again from the trials){examples}."
    return _Verdict(line, worst_level != Agreement.DIFFERENT)


class _TrialCheck:
    """The check that recomputes trials and tunings, and compares them with the author's."""

    def __init__(self, plan: Plan, folder: Path, computes_all: bool) -> None:
        self._plan, self._recomputation = plan, Recomputation(plan, folder)
        # By the algorithm's label: all its stored trials, and then those chosen for recomputation.
        self._locations: dict[str, list[TrialLocation]] = defaultdict(list)
        for trial in (trial for pack in plan.packs for trial in pack.trials):
            for location in trial.locations:
                self._locations[location.algorithm].append(location)
        self._chosen = {
            label: locations if computes_all else random_sample(plan, locations)
            for label, locations in self._locations.items()
        }
        self._tunings = [
            tuning for tuning in plan.tunings if computes_all and not _had_timeout(tuning)
        ]
        self.versions: dict[str, str] = {}  # by package, as the recomputed trials recorded them

    def verdicts(self) -> Iterator[_Verdict]:
        """Recompute the chosen trials and tunings, and yield a verdict per algorithm and tuning.

        A line that announces the computation comes first, if there are trials to recompute.
        """
        plan = self._plan
        if wanted := {location for locations in self._chosen.values() for location in locations}:
            duration = format_duration(sum(stored_seconds(plan, location) for location in wanted))
            yield _Verdict(
                f"Computing {len(wanted):,} of {format_count(len(plan.trial_paths), 'trial')} "
                f"again. They took the author {duration} on one core; timings are not compared."
            )
            self._recomputation.run(wanted, self._tunings)
        for algorithm in plan.study.algorithms:
            if algorithm.has_trials:
                yield self._algorithm_verdict(algorithm.label)
            else:
                yield _Verdict(f"  {algorithm.label}: imported, and so not verifiable.")
        yield from map(self._tuning_verdict, plan.tunings)

    def _algorithm_verdict(self, label: str) -> _Verdict:
        """Compare the algorithm's recomputed trials with the author's, and return the verdict.

        Also add the package versions that the compared trials used here to `self.versions`.
        """
        examples: dict[Agreement, list[str]] = defaultdict(list)
        errors, author_only_timeouts = [], 0
        for location in sorted(self._chosen[label]):
            stored, new = (
                read_trial(location.path),
                read_if_intact(self._recomputation.new_file(location.path)),
            )
            if new is None:
                errors.append(self._recomputation.error_message(location.path))
            elif self._recomputation.timed_out(location) and _may_have_timed_out(stored, new):
                author_only_timeouts += 1
            else:
                self.versions |= new["versions"]
                result, example = _compare(stored, new)
                examples[result].append(
                    f"{location.problem_at_budget}, seed {new['seed']}, {example}"
                )
        result, sentences = worst(examples), []
        if compared_count := sum(map(len, examples.values())):
            total = format_count(len(self._locations[label]), "trial")
            sentences.append(
                f"{_AGREEMENT_WORDS[result]} ({compared_count:,} of {total} compared)."
            )
        if result != Agreement.IDENTICAL:
            sentences.append(f"That is so in {len(examples[result]):,}; on {examples[result][0]}.")
        if author_only_timeouts:
            sentences.append(
                f"Not verifiable: {author_only_timeouts:,} that timed out only for the author."
            )
        if errors:
            sentences.append(
                f"{format_count(len(errors), 'trial')} could not be computed: {errors[0]}"
            )
        agrees = result != Agreement.DIFFERENT and not errors
        return _Verdict(f"  {label}: {' '.join(sentences)}", agrees)

    def _tuning_verdict(self, planned: PlannedTuning) -> _Verdict:
        """Compare a recomputed tuning with the author's, or say why it was not recomputed."""
        prefix = f"  The tuning of {planned.algorithm}:"
        if _had_timeout(planned):
            return _Verdict(f"{prefix} not verifiable, since some of its runs timed out.")
        if planned not in self._tunings:
            return _Verdict(f"{prefix} taken as it is; --all repeats it.")
        files = Path(planned.path), self._recomputation.new_file(planned.path)
        stored, new = (read_history(planned.tuning, file) for file in files)
        if new.chosen_index() is None:
            cause = self._recomputation.error_message(planned.path)
            return _Verdict(f"{prefix} could not be repeated: {cause}", agrees=False)
        result = agreement.compare_values(_tuning_outcome(stored), _tuning_outcome(new))
        line = f"{_AGREEMENT_WORDS[result]} ({format_count(new.runs, 'run')} compared)."
        if result != Agreement.IDENTICAL:
            choices = (json.dumps(history.chosen_values()) for history in (stored, new))
            line = "its runs {} It chose {} for the author, and {} here.".format(line, *choices)
        return _Verdict(f"{prefix} {line}", result != Agreement.DIFFERENT)


def _may_have_timed_out(stored: StoredTrial, new: StoredTrial) -> bool:
    """Return whether the trial finished here, but slowly enough to explain the author's timeout.

    The author's machine is assumed to be at most `TIMEOUT_FACTOR` times as slow as this one.
    """
    limit = stored["failure"]["timeout"]
    return bool(limit) and "failure" not in new and TIMEOUT_FACTOR * new["seconds"] >= limit


def _had_timeout(planned: PlannedTuning) -> bool:
    """Return whether a run of the author's tuning timed out.

    Such a tuning cannot be reproduced, since the timeout influenced which parameter values were
    tried afterwards.
    """
    lines = map(json.loads, Path(planned.path).read_bytes().splitlines())
    return any(line.get("timeout") for line in lines)


def _compare(stored: StoredTrial, new: StoredTrial) -> tuple[Agreement, str]:
    """Return how closely two trials agree, and a phrase on a failure or the worst difference."""
    by_key = agreement.compare_trials(stored, new)
    # Of the fields that agree least, prefer "best_value".
    key = max(by_key, key=lambda key: (by_key[key], key == "best_value"))
    if "failure" in new:
        example = f"it fails here: {new['failure']['detail'].rstrip('.')}"
    elif "failure" in stored:
        example = f"it is stored as failed, but finishes here in {new['seconds']:.2g} s"
    elif isinstance(stored.get(key), list | dict):
        example = f"in its {key}"
    else:
        values = (shorten_text(json.dumps(trial.get(key))) for trial in (stored, new))
        example = "{} is {} in the bundle, and {} here".format(key, *values)
    return by_key[key], example


def _tuning_outcome(history: TuningHistory) -> list[object]:
    """Return the chosen candidate's index, then an item for each candidate, as JSON values.

    An item holds the candidate's parameter values, the sort keys by which its runs are ranked, and
    whether it ran without failure.
    """
    candidates = (
        [candidate.values, list(map(list, candidate.rank_keys)), candidate.failure is None]
        for candidate in history.settings
    )
    return [history.chosen_index(), *candidates]


def _software_differences(manifest: Manifest, versions_here: Mapping[str, str]) -> Iterator[str]:
    """Yield lines that list how the software versions and the machine differ from the author's.

    `versions_here` has the versions already known, by package. The others are looked up.
    """
    installed = {name: [version] for name, version in manifest.installed_versions.items()}
    differing = []
    for name, authors_versions in sorted((installed | manifest.trial_versions).items()):
        version_here = versions_here.get(name) or installed_version(name)
        # Report a missing package only if the trials used it, since some packages exist on only one
        # operating system. Never report an interpreter, such as Octave, as missing: its version is
        # known only after a trial has run in it.
        is_needed = name in manifest.trial_versions and name not in INTERPRETERS
        if authors_versions != [version_here] and (version_here != UNKNOWN or is_needed):
            version_text = "not installed" if version_here == UNKNOWN else version_here
            differing.append(
                f"  {name}: {join_names(authors_versions)} for the author, {version_text} here"
            )
    yield "Versions that differ from the author's:" + ("" if differing else " none.")
    yield from differing
    system, processor = f"{platform.system()} {platform.machine()}", processor_name()
    if system != manifest.system or set(manifest.processors) - {processor}:
        authors_machine = ", ".join([manifest.system, *manifest.processors])
        yield f"The author's machine: {authors_machine}. This one: {system}, {processor}."
