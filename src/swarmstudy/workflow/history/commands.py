"""Implement `swarmstudy diff` and `swarmstudy history`.

A version is an algorithm's code and parameters at the time that some of its trials ran, and each
edit makes a new one. `diff` compares the current version with an earlier one, and `history` lists
them all. Both take the study `file`, an `output` folder that overrides the study's, and an
algorithm's or parameter grid's `label`. Without a label, they choose the algorithms that the user
wrote or, if there are none, all that the study runs. A tuning is a search for parameter values.
"""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from swarmstudy.analysis.csv_files import write_rows
from swarmstudy.analysis.effects import Effect
from swarmstudy.analysis.selection_bias import selection_caution
from swarmstudy.study.algorithm_selection import select_labels
from swarmstudy.study.model import Study
from swarmstudy.study.stages import with_output
from swarmstudy.study_file.reader import load_study
from swarmstudy.system.errors import SwarmstudyError
from swarmstudy.text.wording import MAX_NAMES, join_names
from swarmstudy.workflow.console.printing import waiting_for
from swarmstudy.workflow.folder import OutputFolder, check_not_held_open
from swarmstudy.workflow.history import wording
from swarmstudy.workflow.history.comparison import VersionComparer, VersionComparison
from swarmstudy.workflow.history.recording import VersionRecorder
from swarmstudy.workflow.history.versions import VersionStore, by_last_use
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
    """Print how each chosen algorithm compares with an earlier version, and write changes.csv.

    `against` is the number of the earlier version, or None for the previous one. `run_trials` runs
    the workflow for a list of labels or, in a dry run, exits the program. If this is not a dry run
    and no trial needs running or checking, the current versions are just recorded instead.
    """
    plan, labels = _plan_and_labels(file, label, output)
    study, folder = plan.study, OutputFolder(plan.study.output)
    recorder, table_file = VersionRecorder(plan), study.output / "tables" / "changes.csv"
    _check_against(recorder, labels, against)
    check_not_held_open([table_file])
    unfinished = _labels_with_due_trials(plan)
    if is_dry_run or plan.needs_review or unfinished & set(labels):
        run_trials(labels)
    else:
        with folder.lock():
            folder.claim(study.file)
            recorder.save()
    # Read the tunings' histories and the stored versions only now that the trials have run.
    study, store = with_histories(recorder.study_with_edits()), VersionStore(folder)
    paragraphs, rows = list[str](), []
    for algorithm in (each for each in study.algorithms_to_run if each.label in labels):
        comparer = VersionComparer(study, algorithm.label, store.versions_in(algorithm.folder))
        requested = (each for each in comparer.versions if each.number == against)
        if (earlier := next(requested, None) or comparer.previous_version()) is None:
            paragraphs.append(_first_version_message(comparer))
            continue
        comparison = comparer.compare(earlier)
        paragraphs += _diff_paragraphs(comparer, comparison, unfinished - set(labels))
        paragraphs += [] if against else wording.closer_version_hint(comparer, earlier)
        # The row for all problems together has an empty problem label.
        overall = {"": comparison.overall} if comparison.overall else {}
        rows += [
            (algorithm.label, comparer.current.number, earlier.number, problem, *effect, change)
            for problem, (effect, change) in (overall | comparison.by_problem).items()
        ]
    write_rows([_COLUMNS, *rows], table_file)
    print("\n" + "\n\n".join(paragraphs), flush=True)


def history(file: Path, label: str | None, output: Path | None) -> None:
    """Print the versions of each chosen algorithm, without running or writing anything."""
    plan, labels = _plan_and_labels(file, label, output)
    recorder, folder = VersionRecorder(plan), OutputFolder(plan.study.output)
    study, unfinished = recorder.study_with_edits(), _labels_with_due_trials(plan)
    for chosen_label in labels:
        comparer = VersionComparer(study, chosen_label, recorder.versions[chosen_label])
        print(f"Versions of {study.names.algorithm(chosen_label)} (* is the current one):")
        table = wording.history_table(comparer, chosen_label in unfinished)
        print(table, *_caution_lines(study, chosen_label), sep="\n", end="\n\n")
    print(
        f"Each version's code is in {folder.history}. With the replaced trials, the history takes "
        f"{VersionStore(folder).size_in_megabytes():,.1f} MB.\nTo forget it, delete that folder "
        f"and {folder.replaced}."
    )


def _plan_and_labels(file: Path, label: str | None, output: Path | None) -> tuple[Plan, list[str]]:
    """Load the study, and return its plan and the labels of the chosen algorithms.

    Algorithms whose parameters come from a tuning have no versions, and are left out. Raise an
    error if that leaves none, or if the output folder belongs to another study.
    """
    with waiting_for("the study and its stored trials to be read"):
        study = load_study(file)
        study = with_output(study, output) if output else study
        labels = select_labels(study, [label] if label else [])
        if not (untuned := [each for each in labels if each not in study.tunings]):
            original = study.tunings[labels[0]].original
            raise SwarmstudyError(
                f"{labels[0]} gets its values from a tuning, so it has no versions. Name "
                f"{original} instead."
            )
        OutputFolder(study.output).check_owner(study.file)
        return make_plan(study)[0], untuned


def _check_against(recorder: VersionRecorder, labels: Sequence[str], against: int | None) -> None:
    """Raise an error unless `against` is None or an earlier version of the one chosen algorithm."""
    if against is None:
        return
    if len(labels) > 1:
        raise SwarmstudyError(f"--against needs one algorithm. Name one of {join_names(labels)}.")
    numbers = [version.number for version in recorder.versions[labels[0]]]
    if against not in numbers:
        available = (
            f"versions 1 to {numbers[-1]}" if len(numbers) > 1 else f"only version {numbers[0]}"
        )
        raise SwarmstudyError(f"{labels[0]} has no version {against}. It has {available}.")
    if against == by_last_use(recorder.versions[labels[0]])[0].number:
        raise SwarmstudyError(f"Version {against} of {labels[0]} is the current one. Name another.")


def _labels_with_due_trials(plan: Plan) -> set[str]:
    """Return the labels of the algorithms with a missing or outdated trial.

    A trial that is yet to be copied from another file counts as missing. Only the trials that
    `diff` compares are considered; see `Plan.is_compared`.
    """
    due = (location for pack in plan.packs for trial in pack.due for location in trial.locations)
    return {location.algorithm for location in (*due, *plan.copies) if plan.is_compared(location)}


def _first_version_message(comparer: VersionComparer) -> str:
    """Return the message for an algorithm that has no earlier version to compare with."""
    return (
        f"{comparer.study.names.algorithm(comparer.label)} has only one version, whose trials are "
        "now stored. Edit its code or parameters, and give the same command again."
    )


def _diff_paragraphs(
    comparer: VersionComparer, comparison: VersionComparison, unfinished: set[str]
) -> list[str]:
    """Return the paragraphs that `diff` prints for one algorithm.

    They give the overall result and what changed, the results by problem, and the rank among the
    other algorithms with any cautions. `unfinished` has the labels of the algorithms that lack
    trials, and so cannot be ranked.
    """
    study, label = comparer.study, comparer.label
    opening = [
        wording.headline(study, label, comparison),
        *wording.advice_lines(study, comparison),
    ]
    changes = wording.describe_changes(comparer, comparison.version, comparison.against)
    opening += ["Changed: " + "\n         ".join(changes), *wording.failure_lines(comparison)]
    closing = []
    others = [algorithm for algorithm in study.algorithms if algorithm.label != label]
    rankable = [algorithm for algorithm in others if algorithm.label not in unfinished]
    if rankable and comparison.overall and comparison.overall.change != "identical":
        closing.append(wording.rank_change(study, label, comparer.mean_ranks(comparison, rankable)))
    if unranked := [
        study.names.algorithm(algorithm.label) for algorithm in others if algorithm not in rankable
    ]:
        closing.append(
            f"Not ranked until `swarmstudy run` has finished: {join_names(unranked, MAX_NAMES)}."
        )
    closing += [*wording.limitation_lines(study, comparison), *_caution_lines(study, label)]
    paragraphs = opening, wording.problem_lines(study, comparison), closing
    return list(filter(None, map("\n".join, paragraphs)))


def _caution_lines(study: Study, label: str) -> Iterator[str]:
    """Yield a warning if trying many versions on the same seeds may have biased the results."""
    if caution := selection_caution(study, label):
        yield f"Caution: {' '.join(caution)}"
