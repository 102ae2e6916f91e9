"""`swarmstudy diff` and `swarmstudy history`, from the study file to what they print."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from swarmstudy.analysis.csv_files import write_rows
from swarmstudy.analysis.effects import Effect
from swarmstudy.analysis.selection import selection_caution
from swarmstudy.study.choosing import chosen_labels
from swarmstudy.study.model import Study
from swarmstudy.study.stages import with_output
from swarmstudy.study_file.reader import load_study
from swarmstudy.system.errors import SwarmstudyError
from swarmstudy.text.wording import FEW_NAMES, listed
from swarmstudy.workflow.console.speech import waiting_for
from swarmstudy.workflow.folder import OutputFolder, check_not_held_open
from swarmstudy.workflow.history import wording
from swarmstudy.workflow.history.comparison import Comparer, VersionComparison
from swarmstudy.workflow.history.recording import VersionRecorder
from swarmstudy.workflow.history.versions import History, by_last_use
from swarmstudy.workflow.plan.planner import Plan, make_plan
from swarmstudy.workflow.plan.tunings import with_histories

_COLUMNS = ("algorithm", "version", "against", "problem", *Effect._fields, "change")


def diff(
    file: Path,
    label: str | None,
    against: int | None,
    output: Path | None,
    run_trials: Callable[[list[str]], None],
    is_dry_run: bool,
) -> None:
    """Compare each chosen algorithm with an earlier version.

    `run_trials` runs the workflow for these labels, and ends the program after a dry run.
    """
    plan, labels = _plan_and_labels(file, label, output)
    study, folder = plan.study, OutputFolder(plan.study.output)
    recorder, table = VersionRecorder(plan), study.output / "tables" / "changes.csv"
    _check_against(recorder, labels, against)
    check_not_held_open([table])
    unfinished = _labels_with_due_trials(plan)
    if is_dry_run or plan.needs_review or unfinished & set(labels):
        run_trials(labels)
    else:
        with folder.lock():
            folder.claim(study.file)
            recorder.save()
    study, history = with_histories(recorder.study_with_edits()), History(folder)
    paragraphs, rows = list[str](), []
    for algorithm in (each for each in study.algorithms_to_run if each.label in labels):
        comparer = Comparer(study, algorithm.label, history.versions_in(algorithm.folder))
        numbered = (each for each in comparer.versions if each.number == against)
        if (earlier := next(numbered, None) or comparer.previous()) is None:
            paragraphs.append(_first_version(comparer))
            continue
        comparison = comparer.compare(earlier)
        paragraphs += _screen(comparer, comparison, unfinished - set(labels))
        paragraphs += [] if against else wording.closer_version(comparer, earlier)
        overall = {"": comparison.overall} if comparison.overall else {}
        rows += [
            (algorithm.label, comparer.current.number, earlier.number, problem, *effect, change)
            for problem, (effect, change) in (overall | comparison.by_problem).items()
        ]
    write_rows([_COLUMNS, *rows], table)
    print("\n" + "\n\n".join(paragraphs), flush=True)


def history(file: Path, label: str | None, output: Path | None) -> None:
    """Print the versions of each chosen algorithm. This runs nothing, and writes nothing."""
    plan, labels = _plan_and_labels(file, label, output)
    recorder, folder = VersionRecorder(plan), OutputFolder(plan.study.output)
    study, unfinished = recorder.study_with_edits(), _labels_with_due_trials(plan)
    for each in labels:
        comparer = Comparer(study, each, recorder.versions[each])
        print(f"Versions of {study.names.algorithm(each)} (* is the current one):")
        table = wording.history_table(comparer, each in unfinished)
        print(table, *_caution(study, each), sep="\n", end="\n\n")
    print(
        f"Each version's code is in {folder.history}. With the replaced trials, the history takes "
        f"{History(folder).megabytes():,.1f} MB.\nTo forget it, delete that folder and "
        f"{folder.replaced}."
    )


def _plan_and_labels(file: Path, label: str | None, output: Path | None) -> tuple[Plan, list[str]]:
    with waiting_for("the study and its stored trials to be read"):
        study = load_study(file)
        study = with_output(study, output) if output else study
        labels = chosen_labels(study, [label] if label else [])
        if not (untuned := [each for each in labels if each not in study.tunings]):
            original = study.tunings[labels[0]].original
            raise SwarmstudyError(
                f"{labels[0]} gets its values from a tuning, so it has no versions. {original} has."
            )
        OutputFolder(study.output).check_owner(study.file)
        return make_plan(study)[0], untuned


def _check_against(recorder: VersionRecorder, labels: Sequence[str], against: int | None) -> None:
    if against is None:
        return
    if len(labels) > 1:
        raise SwarmstudyError(f"--against needs one algorithm. Name one of {listed(labels)}.")
    numbers = [version.number for version in recorder.versions[labels[0]]]
    if against not in numbers:
        known = f"versions 1 to {numbers[-1]}" if len(numbers) > 1 else f"only version {numbers[0]}"
        raise SwarmstudyError(f"{labels[0]} has no version {against}. It has {known}.")
    if against == by_last_use(recorder.versions[labels[0]])[0].number:
        raise SwarmstudyError(f"Version {against} of {labels[0]} is the current one. Name another.")


def _labels_with_due_trials(plan: Plan) -> set[str]:
    """Return the labels that lack some trial at the only or largest budget."""
    due = (place for pack in plan.packs for trial in pack.due for place in trial.places)
    return {place.algorithm for place in (*due, *plan.copies) if plan.is_compared(place)}


def _first_version(comparer: Comparer) -> str:
    return (
        f"{comparer.study.names.algorithm(comparer.label)} has only one version, whose trials are "
        "now stored. Edit its code or parameters, and give the same command again."
    )


def _screen(comparer: Comparer, comparison: VersionComparison, unfinished: set[str]) -> list[str]:
    """Return the paragraphs on one algorithm. The `unfinished` rivals cannot be ranked."""
    study, label = comparer.study, comparer.label
    first = [wording.headline(study, label, comparison), *wording.how_to_settle(study, comparison)]
    changes = wording.what_changed(comparer, comparison.version, comparison.against)
    first += ["Changed: " + "\n         ".join(changes), *wording.failures(comparison)]
    last = []
    others = [each for each in study.algorithms if each.label != label]
    rivals = [each for each in others if each.label not in unfinished]
    if rivals and comparison.overall and comparison.overall.change != "identical":
        last.append(wording.rank_change(study, label, comparer.mean_ranks(comparison, rivals)))
    if names := [study.names.algorithm(each.label) for each in others if each not in rivals]:
        last.append(f"Not ranked until `swarmstudy run` has finished: {listed(names, FEW_NAMES)}.")
    last += [*wording.left_out(study, comparison), *_caution(study, label)]
    paragraphs = first, wording.problems(study, comparison), last
    return list(filter(None, map("\n".join, paragraphs)))


def _caution(study: Study, label: str) -> Iterator[str]:
    if caution := selection_caution(study, label):
        yield f"Caution: {' '.join(caution)}"
