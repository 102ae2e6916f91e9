"""`swarmstudy verify`: check a bundle's files, its tables, and its trials."""

import json
import platform
import sys
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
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
from swarmstudy.bundle.recompute import Recomputation, random_sample, seconds_of
from swarmstudy.bundle.software import INTERPRETERS
from swarmstudy.bundle.unpacked import Unpacked, outdated_algorithms, unpacked
from swarmstudy.export.folder import document_path
from swarmstudy.report import latex
from swarmstudy.report.office import make_documents
from swarmstudy.report.tables import shown_tables
from swarmstudy.storage.files import write_atomically
from swarmstudy.study.model import Study
from swarmstudy.study.stages import Stage, with_output
from swarmstudy.system.errors import SwarmstudyError
from swarmstudy.system.portable import processor_name
from swarmstudy.text.wording import FEW_NAMES, count, few, listed, shortened
from swarmstudy.trial.keys.versions import UNKNOWN, installed_version
from swarmstudy.trial.store import read_if_whole, read_trial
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
    versions_here: dict[str, str] = {"python": platform.python_version()}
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
        yield from _check_trials(plan, copy.scratch / "trials", computes_all, versions_here)
    except SwarmstudyError as error:
        yield _Verdict(str(error), agrees=False)
    except (KeyError, TypeError, ValueError, AttributeError, IndexError) as error:
        yield _Verdict(f"A trial or tuning has a value that we never write: {error!r}", False)
    yield from map(_Verdict, _other_software(copy.manifest, versions_here))


def _check_tables(study: Study, folder: Path) -> _Verdict:
    """Make the tables again in the folder, and compare them with the author's."""
    runs, anew = read_stages(study), with_output(study, folder)
    findings = analyse_stages(study, runs, {})
    write_table(trials_table(study, runs[Stage(study.budget)]), folder / "tables/trials.csv")
    write_tables(anew, findings)
    for name, table in shown_tables(as_analysed(study, findings.runs), findings).items():
        text = latex.render(name, table, study.name)
        write_atomically(folder / f"tables/{name}.tex", text.encode())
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


def _check_trials(
    plan: Plan, folder: Path, computes_all: bool, versions_here: dict[str, str]
) -> Iterator[_Verdict]:
    """Yield a verdict for each algorithm and tuning, and note the new trials' versions."""
    places, chosen = defaultdict(list), {}
    for place in (place for pack in plan.packs for trial in pack.trials for place in trial.places):
        places[place.algorithm].append(place)
    timed_out = {path for path, t in plan.failed.items() if t["failure"]["cause"] == "timeout"}
    for label, own in places.items():
        finished = [place for place in own if place.path not in timed_out]
        chosen[label] = finished if computes_all else random_sample(plan, finished)
    wanted, again = {place for own in chosen.values() for place in own}, Recomputation(plan, folder)
    if wanted:
        took = clock(sum(seconds_of(plan, place) for place in wanted))
        yield _Verdict(
            f"Computing {len(wanted):,} of {count(len(plan.trials), 'trial')} again. They took "
            f"the author {took} on one core; timings are not compared."
        )
    if wanted or (computes_all and plan.tunings):
        again.run(wanted, plan.tunings if computes_all else [])
    for algorithm in plan.study.algorithms:
        if not algorithm.has_trials:
            yield _Verdict(f"  {algorithm.label}: imported, and so not verifiable.")
            continue
        own = places[algorithm.label]
        text, agrees = _compare_trials(chosen[algorithm.label], len(own), again, versions_here)
        if left_out := sum(place.path in timed_out for place in own):
            text += f" Not verifiable: {left_out:,} that ran past the author's timeout."
        yield _Verdict(f"  {algorithm.label}: {text}", agrees)
    for planned in plan.tunings:
        text, agrees = _Verdict("taken as it is; --all repeats it.")
        if computes_all:
            text, agrees = _compare_tuning(planned, again)
        yield _Verdict(f"  The tuning of {planned.algorithm}: {text}", agrees)


def _compare_trials(
    places: Sequence[Place], total: int, again: Recomputation, versions_here: dict[str, str]
) -> _Verdict:
    """Compare one algorithm's new trials with the author's, of which there are `total`."""
    found: dict[Agreement, list[str]] = defaultdict(list)
    errors = []
    for place in sorted(places):
        if (new := read_if_whole(again.new_file(place.path))) is None:
            errors.append(again.error_of(place.path))
            continue
        versions_here |= new["versions"]
        stored = read_trial(place.path)
        by_key = agreement.of_trials(stored, new)
        key = max(by_key, key=lambda key: (by_key[key], key == "best_value"))
        example = (
            f"{key} is {_shown(stored.get(key))} in the bundle, and {_shown(new.get(key))} here"
        )
        if "failure" in new:
            example = f"it fails here: {new['failure']['detail'].rstrip('.')}"
        found[by_key[key]].append(f"{place.problem_at_budget}, seed {new['seed']}, {example}")
    result, sentences = worst(found), []
    if found:
        compared = len(places) - len(errors)
        sentences.append(f"{_VERDICTS[result]} ({compared:,} of {count(total, 'trial')} compared).")
    if result != Agreement.IDENTICAL:
        sentences.append(f"That is so in {len(found[result]):,}; on {found[result][0]}.")
    if errors:
        sentences.append(f"{count(len(errors), 'trial')} could not be computed: {errors[0]}")
    return _Verdict(" ".join(sentences), result != Agreement.DIFFERENT and not errors)


def _shown(value: object) -> str:
    return shortened(json.dumps(value))


def _compare_tuning(planned: PlannedTuning, again: Recomputation) -> _Verdict:
    files = Path(planned.path), again.new_file(planned.path)
    stored, new = (read_history(planned.tuning, file) for file in files)
    if new.chosen() is None:
        return _Verdict(f"could not be repeated: {again.error_of(planned.path)}", agrees=False)
    result = agreement.of_values(_outcome_of(stored), _outcome_of(new))
    runs = "" if result == Agreement.IDENTICAL else "its runs "
    line = f"{runs}{_VERDICTS[result]} ({count(new.runs, 'run')} compared)."
    return _Verdict(line, result != Agreement.DIFFERENT)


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
