"""Implement `swarmstudy bundle`, which packs a finished study and all it needs into a zip file.

The bundle holds the study file, the user's code and data, the trials, the tunings (searches for an
algorithm's parameters), the report and swarmstudy itself. Paths of this machine are kept out of it.
A trial's *key* is a hash of its settings, code and seed, and its *helpers* are the user's files
that it imported but that the key does not cover. A stored trial is *current* if the study need not
run it again.
"""

import json
import os
import platform
import posixpath
import re
import shlex
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from swarmstudy.bundle import absolute_paths, archive
from swarmstudy.bundle.absolute_paths import PrivateFolders
from swarmstudy.bundle.archive import CHECKSUMS, MANIFEST, Content, Manifest
from swarmstudy.bundle.inputs import CODE, BundleInputs, all_settings
from swarmstudy.bundle.software import INTERPRETERS, WHEEL, Software, collect_software
from swarmstudy.bundle.unpacked import outdated_algorithms, unpack_temporarily
from swarmstudy.storage import records
from swarmstudy.storage.files import atomic_replacement, checksum, checksum_of_strings
from swarmstudy.study.model import Study
from swarmstudy.study.stages import with_output
from swarmstudy.study_file.reader import load_study
from swarmstudy.system.errors import SwarmstudyError
from swarmstudy.system.portable import is_path
from swarmstudy.text.wording import MAX_NAMES, format_count, join_names, short_list
from swarmstudy.trial.result import Helper
from swarmstudy.trial.settings import Command
from swarmstudy.trial.store import read_if_intact, read_trial
from swarmstudy.workflow import snapshot
from swarmstudy.workflow.console.printing import format_duration, waiting_for
from swarmstudy.workflow.folder import OutputFolder, check_not_held_open, check_writable
from swarmstudy.workflow.history.recording import VersionRecorder
from swarmstudy.workflow.plan.planner import Plan, make_plan
from swarmstudy.workflow.result_files import ResultFiles

_BINARY_SUFFIXES = (".png", ".pdf", ".docx", ".xlsx")
_MAX_SEARCHED_SIZE = 200_000_000  # in bytes; larger files are not searched for paths


@dataclass
class _RecordedEnvironment:
    """The software, processors, helpers and time that all trials and tunings have recorded."""

    versions: dict[str, set[str]] = field(default_factory=lambda: defaultdict(set))
    processors: set[str] = field(default_factory=set)
    helpers: dict[str, Helper] = field(default_factory=dict)  # by path
    folders: set[str] = field(default_factory=set)  # those named in failure messages
    seconds: float = 0.0  # the total run time

    def add(self, record: Mapping[str, Any]) -> None:
        """Add the facts in one trial, or in one line of a tuning's file."""
        optuna_version = {"optuna": record["optuna"]} if "optuna" in record else {}
        for name, version in record.get("versions", optuna_version).items():
            self.versions[name].add(version)
        self.processors.update(filter(None, [record.get("cpu")]))
        self.helpers |= {helper["path"]: helper for helper in record.get("helpers", ())}
        self.seconds += record.get("seconds") or 0.0
        self.folders.update(_folders_in_failure(record))


def bundle(file: Path, target: Path | None = None, output: Path | None = None) -> None:
    """Write the bundle of the study in `file` to `target`, and list the bundle's contents.

    By default, `target` is named after the study file. `output` overrides the study's output
    folder.
    """
    target = target.expanduser() if target else Path(f"{file.stem}.zip")
    _check_target(target)
    study = load_study(file)
    absolute_paths.check_study_file(study.file)
    declared_output, study = study.output, with_output(study, output or study.output)
    folder = OutputFolder(study.output)
    folder.check_owner(study.file)
    if not folder.state.is_dir():
        hint = "if they are elsewhere, add --output DIR"
        raise _outdated_error(f"it has no results in {study.output.absolute()} ({hint})", file)
    with folder.lock(), waiting_for("the bundle to be written"):
        plan, _ = make_plan(study)
        study = VersionRecorder(plan).study_with_edits()
        _check_up_to_date(study, plan, file)
        packer = _Packer(study, plan, declared_output)
        with atomic_replacement(target) as draft:
            with Path(draft).open("wb") as opened:
                archive.write(opened, packer.contents, packer.manifest.programs)
            _check_complete(Path(draft))
    print(f"Wrote {target} ({target.stat().st_size / 1e6:,.1f} MB). It holds:")
    print("\n".join(f"  {line.replace('`', '')}" for line in packer.listing()))
    for warning in packer.warnings:
        print(f"Warning: {warning}")
    print(f"Try it before you send it: swarmstudy verify {_shell_quote(str(target))}")


def _check_target(target: Path) -> None:
    """Raise an error if `target` cannot be written, or would overwrite anything but a bundle."""
    if target.is_dir():
        raise SwarmstudyError(f"{target} is a folder. Name a file, such as {target / 'study.zip'}.")
    if target.exists() and target.stat().st_size and not archive.is_bundle(target):
        raise SwarmstudyError(f"{target} exists, and is not a bundle. Name another file with --to.")
    check_writable(target.parent)
    check_not_held_open([target])


def _check_up_to_date(study: Study, plan: Plan, file: Path) -> None:
    """Raise an error unless all of the study's trials and results are current."""
    if labels := outdated_algorithms(plan):
        raise _outdated_error(f"trials of {join_names(labels, MAX_NAMES)} are still to run", file)
    snapshot_file, files = OutputFolder(study.output).snapshot, ResultFiles(study)
    # The snapshot file holds the study as it was last run. Serialise the present study with that
    # file's output path, so that another path to the same folder does not count as a change.
    try:
        current_snapshot = snapshot.dumps(with_output(study, records.load(snapshot_file)[0].output))
    except (OSError, ValueError, TypeError):
        current_snapshot = b""  # the file is unreadable, so all results count as outdated
    changes_by_rule = files.changes(current_snapshot, plan.checksums)
    if not files.has_exports():
        changes_by_rule.pop("export", None)
    if changed := [path for paths in changes_by_rule.values() for path in paths]:
        raise _outdated_error(f"{join_names(changed, MAX_NAMES)} changed after the last run", file)
    if changes_by_rule or plan.needs_review or plan.wrong_tunings:
        raise _outdated_error("its tables and report are still to be made", file)


def _outdated_error(reason: str, file: Path) -> SwarmstudyError:
    """Return the error that gives this reason, and asks the user to run the study first."""
    command = f"swarmstudy run {_shell_quote(str(file))}"
    return SwarmstudyError(f"The study is not up to date: {reason}.\nFirst run `{command}`.")


def _check_complete(draft: Path) -> None:
    """Raise an error unless the study loads from the zip file alone, with all trials current."""
    try:
        with unpack_temporarily(draft) as copy:
            if labels := outdated_algorithms(make_plan(copy.load_study())[0]):
                raise SwarmstudyError(
                    f"The trials of {join_names(labels, MAX_NAMES)} are not current."
                )
    except SwarmstudyError as error:
        raise SwarmstudyError(
            f"No bundle was written, as the study does not work in another folder:\n{error}\n"
            "Keep its files in one folder, with no links, and name them by the shortest paths."
        ) from None


class _Packer:
    """The `contents` (by name), `manifest` and `warnings` of a bundle, gathered on creation."""

    def __init__(self, study: Study, plan: Plan, declared_output: Path) -> None:
        """Gather the files. `declared_output` is the output folder as the study file gives it."""
        self._study, self._provenance = study, _RecordedEnvironment()
        # Stored keys are replaced by those that this release computes. An earlier release's key may
        # depend on the Python version or on a stray file, and so not match on another machine.
        trials = (trial for pack in plan.packs for trial in pack.trials)
        self._trial_keys = {
            Path(location.path): each.key for each in trials for location in each.locations
        }
        self._tuning_keys = {Path(each.path): each.key for each in plan.tunings}
        for path in [*self._trial_keys, *self._tuning_keys]:
            for record in _records_in(path):
                self._provenance.add(record)
        self._inputs = inputs = BundleInputs(study, self._provenance.helpers.values())
        self.contents: dict[str, Content] = {}
        self.warnings: list[str] = []
        # Removing paths from imported trials changes their checksum. This maps old to new.
        self._new_checksums: dict[str, str] = {}

        # An output folder that is absolute or has ".." in its path becomes "results" in the bundle.
        keeps_output = not declared_output.anchor and ".." not in declared_output.parts
        output = inputs.working_folder / (declared_output if keeps_output else "results")
        versions = {name: sorted(used) for name, used in sorted(self._provenance.versions.items())}
        self._software = collect_software(versions)
        self.manifest = self._make_manifest(inputs.bundle_path(output), versions, self._software)
        self._add_inputs(None if keeps_output else output.name)
        self._add_results()
        self._warn_of_software()
        self.contents |= self._software.files
        self.contents[MANIFEST] = f"{self.manifest.model_dump_json(indent=2)}\n".encode()
        self.contents["README.md"] = self._readme().encode()

    def _make_manifest(
        self, output: str, versions: dict[str, list[str]], software: Software
    ) -> Manifest:
        """Return the content of bundle.json, given the output folder's path inside the bundle."""
        inputs, by_category = self._inputs, defaultdict(list)
        for name, category in sorted(
            (inputs.bundle_path(path), category) for path, category in inputs.categories.items()
        ):
            by_category[category].append(name)
        # Not validated here, since `archive.write` has the better message for an unusable name.
        return Manifest.model_construct(
            name=self._study.name,
            study=inputs.bundle_path(self._study.file),
            working_folder=inputs.bundle_path(inputs.working_folder),
            output=output,
            python_path=inputs.python_path,
            programs=sorted(map(inputs.bundle_path, inputs.programs)),
            inputs=dict(sorted(by_category.items())),
            system=f"{platform.system()} {platform.machine()}",
            processors=sorted(self._provenance.processors),
            installed_versions=software.installed,
            trial_versions=versions,
        )

    def _add_inputs(self, new_output: str | None) -> None:
        """Add the study file and the user's files. A given `new_output` replaces `output:`.

        Raise an error if the study file or any source code contains the path of the home folder or
        of one of the study's folders. Such a path in another file, or any other absolute path in
        source code, only causes a warning.
        """
        private, file = PrivateFolders([Path.home(), *self._inputs.folders]), self._study.file
        text = absolute_paths.with_output_key(file, new_output) if new_output else file.read_bytes()
        errors = [f"{file}, line {line}"] if (line := private.first_line_in(text)) else []
        self.contents[self.manifest.study], warnings = text, list[str]()
        self._add_imported_trials()
        for path, category in self._inputs.categories.items():
            if self.contents.setdefault(self._inputs.bundle_path(path), path) is not path:
                continue  # an edited copy was added above
            content = path.read_bytes() if path.stat().st_size <= _MAX_SEARCHED_SIZE else b""
            is_source = category == CODE and b"\0" not in content
            if line := private.first_line_in(content):
                (errors if is_source else warnings).append(f"{path}, line {line}")
            elif is_source and (line := absolute_paths.line_with_absolute_path(content)):
                warnings.append(f"{path}, line {line}")
        if errors:
            raise SwarmstudyError(
                "A bundle can hold no path of this machine, but there is one in "
                f"{short_list(errors)}.\nIf the path is in a comment, delete it. Otherwise, write "
                "it relative to the file that contains it. In Python, start from "
                "Path(__file__).parent. A change to the code runs its trials again."
            )
        if warnings:
            self.warnings.append(
                f"There is an absolute path in {short_list(warnings)}. Your reader will see it, "
                "and will not have what it names."
            )

    def _add_imported_trials(self) -> None:
        """Add the imported trials that list helpers or a failure, with helpers and paths removed.

        This changes the combined checksum of an imported algorithm's files, so the new checksum is
        recorded in `_new_checksums`.
        """
        for algorithm in self._study.imported_algorithms:
            trial_paths = (path for path in algorithm.files if path.match("trials/*/*/*.json"))
            cleaned = {}
            for path, trial in ((path, read_if_intact(path)) for path in trial_paths):
                if trial and ("helpers" in trial or "failure" in trial):
                    private = PrivateFolders([Path.home()], _folders_in_failure(trial))
                    content = _json_line({key: trial[key] for key in trial if key != "helpers"})
                    name = self._inputs.bundle_path(Path(os.path.normpath(path)))
                    cleaned[path] = self.contents[name] = private.redact(content)
            if cleaned:
                old_contents = [path.read_bytes() for path in algorithm.files]
                new_contents = map(cleaned.get, algorithm.files, old_contents)
                self._new_checksums[checksum_of_strings(*map(checksum, old_contents))] = (
                    checksum_of_strings(*map(checksum, new_contents))
                )

    def _add_results(self) -> None:
        """Add the trials, tunings, tables, figures and report, without this machine's paths."""
        private = PrivateFolders([Path.home(), *self._inputs.folders], self._provenance.folders)
        for path in [
            *self._trial_keys,
            *self._tuning_keys,
            *map(Path, ResultFiles(self._study).all()),
        ]:
            # A tuning's file is named after its key.
            renamed = path.with_stem(self._tuning_keys[path]) if path in self._tuning_keys else path
            name = f"{self.manifest.output}/{renamed.relative_to(self._study.output).as_posix()}"
            if name in self.contents:
                raise SwarmstudyError(
                    f"The study reads {name} as input, but its results would have the same path in "
                    "the bundle. Set `output` to another folder."
                )
            self.contents[name] = path  # a path stands for the file's unchanged content
            if path.suffix not in _BINARY_SUFFIXES:
                original = path.read_bytes()
                if (
                    content := private.redact(self._content_for_bundle(path, original))
                ) != original:
                    self.contents[name] = content

    def _content_for_bundle(self, path: Path, content: bytes) -> bytes:
        """Return a result file's content, adjusted for the bundle.

        A trial gets its current key, and helpers' paths in trials and tunings become relative to
        the bundled study file. In other files, the checksums of imported trials are updated.
        """
        if path not in self._trial_keys and path not in self._tuning_keys:
            for old, new in self._new_checksums.items():
                content = content.replace(old.encode(), new.encode())
            return content
        key = self._trial_keys.get(path, "")  # empty for a tuning, whose key is in its file name
        if key.encode() in content and b'"helpers"' not in content:
            return content
        lines, folder = [], posixpath.dirname(self.manifest.study)
        for record in _records_in(path):
            for helper in record.get("helpers", ()):
                name = self._inputs.bundle_path(self._inputs.helpers[helper["path"]])
                helper["path"] = posixpath.relpath(f"/{name}", f"/{folder}")
                helper.pop("absolute", None)
            lines.append(_json_line(record | {"key": key} if key else record))
        return b"".join(lines)

    def _warn_of_software(self) -> None:
        """Add warnings about software that has changed, or that the bundle cannot install."""
        installed = self._software.installed
        if changed := [
            f"{name} {join_names(versions)} (now {installed[name]})"
            for name, versions in self.manifest.trial_versions.items()
            if name != "swarmstudy" and name in installed and versions != [installed[name]]
        ]:
            self.warnings.append(f"The trials ran with {short_list(changed)}.")
        if any(
            isinstance(settings.algorithm.type, Command) for settings in all_settings(self._study)
        ):
            self.warnings.append(
                "What a `command` needs is not known, beyond the files that it names. List its "
                "other files under `data`, and tell your reader which libraries to install."
            )
        if packages := self._software.not_on_an_index:
            self.warnings.append(
                f"{join_names(packages)} did not come from a package index. Tell your reader where "
                "to get that, or put its code beside the study."
            )

    def listing(self) -> Iterator[str]:
        """Yield a line for each kind of file in the bundle. Paths are in backticks."""
        manifest, files = self.manifest, ResultFiles(self._study)
        yield f"the study file: `{manifest.study}`"
        for category, names in manifest.inputs.items():
            yield (
                f"{category} ({format_count(len(names), 'file')}): "
                f"{short_list(f'`{name}`' for name in names)}"
            )
        results = [format_count(len(self._trial_keys), "trial")] if self._trial_keys else []
        results += [format_count(len(self._tuning_keys), "tuning")] if self._tuning_keys else []
        results += ["the tables", "the figures", "the report"]
        results += ["the exports"] if files.exports() or files.documents() else []
        yield f"{join_names(results)}, in `{manifest.output}`"
        yield f"swarmstudy itself: `{WHEEL}`"
        yield "the libraries to install, and their versions: `requirements.txt`, `versions.txt`"
        yield f"the system, the processor, the versions that the trials ran with: `{MANIFEST}`"
        yield f"the name and checksum of every file: `{CHECKSUMS}`"

    def _readme(self) -> str:
        """Return the text of the bundle's README.md."""
        manifest = self.manifest
        environment = Environment(
            loader=PackageLoader(__package__, "."),
            undefined=StrictUndefined,
            trim_blocks=True,
            keep_trailing_newline=True,
        )
        study_file = posixpath.relpath(f"/{manifest.study}", f"/{manifest.working_folder}")
        return environment.get_template("README.md.jinja").render(
            manifest=manifest,
            python=".".join(platform.python_version_tuple()[:2]),
            needs=self._manual_requirements(),
            duration=self._trial_keys and format_duration(self._provenance.seconds),
            python_path=[shlex.quote(name) for name in manifest.python_path],
            study_file=study_file,
            rerun="rerun_2" if manifest.output.endswith("/rerun") else "rerun",
            quoted=_shell_quote,
            contents=self.listing(),
        )

    def _manual_requirements(self) -> Iterator[str]:
        """Yield a phrase for each program or library that pip cannot install for the recipient."""
        for name, versions in self.manifest.trial_versions.items():
            if name in INTERPRETERS and name != "python":
                yield f"{name} (the author had {join_names(versions)})"
        algorithm_types = (each.algorithm.type for each in all_settings(self._study))
        programs = {code.words[0] for code in algorithm_types if isinstance(code, Command)}
        yield from (f"the program {name}" for name in sorted(programs) if not is_path(name))
        yield from (f"{each}, from the author" for each in self._software.not_on_an_index)


def _records_in(path: Path) -> Iterable[dict[str, Any]]:
    """Return the JSON records in a file: one for a trial, or one per line for a tuning."""
    if path.suffix == ".json":
        return [read_trial(path)]
    return map(json.loads, path.read_bytes().splitlines())


def _folders_in_failure(record: Mapping[str, Any]) -> list[str]:
    """Return the folders that are named in the record's failure message, if it has one."""
    failure = record.get("failure", "")
    return absolute_paths.folders_in_message(
        failure if isinstance(failure, str) else failure["detail"]
    )


def _json_line(record: Mapping[str, Any]) -> bytes:
    """Return the record as one line of compact JSON."""
    return f"{json.dumps(record, separators=(',', ':'))}\n".encode()


def _shell_quote(path: str) -> str:
    """Return the path as one shell argument, with double quotes (which suit Windows too) if safe.

    A path that would look like an option gets the prefix "./".
    """
    path = f"./{path}" if path.startswith("-") else path
    if re.fullmatch(r"[\w./:-]+", path):
        return path
    return shlex.quote(path) if re.search(r'[$`"!]', path) else f'"{path}"'
