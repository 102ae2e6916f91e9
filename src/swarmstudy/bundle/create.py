"""`swarmstudy bundle`: write a finished study, and all that it needs, into one zip file."""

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
from swarmstudy.bundle.inputs import CODE, Inputs, all_settings
from swarmstudy.bundle.software import INTERPRETERS, WHEEL, Software, software_of
from swarmstudy.bundle.unpacked import outdated_algorithms, unpacked
from swarmstudy.storage import records
from swarmstudy.storage.files import checksum, digest, replacing
from swarmstudy.study.model import Study
from swarmstudy.study.stages import with_output
from swarmstudy.study_file.reader import load_study
from swarmstudy.system.errors import SwarmstudyError
from swarmstudy.system.portable import names_a_path
from swarmstudy.text.wording import FEW_NAMES, count, few, listed
from swarmstudy.trial.result import Helper
from swarmstudy.trial.settings import Command
from swarmstudy.trial.store import read_if_whole, read_trial
from swarmstudy.workflow import snapshot
from swarmstudy.workflow.console.speech import clock, waiting_for
from swarmstudy.workflow.folder import OutputFolder, check_not_held_open, check_writable
from swarmstudy.workflow.history.recording import VersionRecorder
from swarmstudy.workflow.plan.planner import Plan, make_plan
from swarmstudy.workflow.result_files import ResultFiles

_BINARY = (".png", ".pdf", ".docx", ".xlsx")
_LARGEST_SEARCHED = 200_000_000  # bytes of a data file that is searched for paths


@dataclass
class _Recorded:
    """What the trials and tunings say of how they ran."""

    versions: dict[str, set[str]] = field(default_factory=lambda: defaultdict(set))
    processors: set[str] = field(default_factory=set)
    helpers: dict[str, Helper] = field(default_factory=dict)  # by path
    folders: set[str] = field(default_factory=set)  # that the messages of failures name
    seconds: float = 0.0

    def add(self, record: Mapping[str, Any]) -> None:
        """Take note of a trial, or of a line of a tuning's file."""
        optuna = {"optuna": record["optuna"]} if "optuna" in record else {}
        for name, version in record.get("versions", optuna).items():
            self.versions[name].add(version)
        self.processors.update(filter(None, [record.get("cpu")]))
        self.helpers |= {helper["path"]: helper for helper in record.get("helpers", ())}
        self.seconds += record.get("seconds") or 0.0
        self.folders.update(_folders_in_failure(record))


def bundle(file: Path, target: Path | None = None, output: Path | None = None) -> None:
    """Write the study's bundle, and say what it holds."""
    target = target.expanduser() if target else Path(f"{file.stem}.zip")
    _check_target(target)
    study = load_study(file)
    absolute_paths.check_study_file(study.file)
    typed_output, study = study.output, with_output(study, output or study.output)
    folder = OutputFolder(study.output)
    folder.check_owner(study.file)
    if not folder.state.is_dir():
        hint = "if they are elsewhere, add --output DIR"
        raise _not_up_to_date(f"it has no results in {study.output.absolute()} ({hint})", file)
    with folder.lock(), waiting_for("the bundle to be written"):
        plan, _ = make_plan(study)
        study = VersionRecorder(plan).study_with_edits()
        _check_up_to_date(study, plan, file)
        packer = _Packer(study, plan, typed_output)
        with replacing(target) as draft:
            with Path(draft).open("wb") as opened:
                archive.write(opened, packer.contents, packer.manifest.programs)
            _check_complete(Path(draft))
    print(f"Wrote {target} ({target.stat().st_size / 1e6:,.1f} MB). It holds:")
    print("\n".join(f"  {line.replace('`', '')}" for line in packer.listing()))
    for warning in packer.warnings:
        print(f"Warning: {warning}")
    print(f"Try it before you send it: swarmstudy verify {_quoted(str(target))}")


def _check_target(target: Path) -> None:
    if target.is_dir():
        raise SwarmstudyError(f"{target} is a folder. Name a file, such as {target / 'study.zip'}.")
    if target.exists() and target.stat().st_size and not archive.is_bundle(target):
        raise SwarmstudyError(f"{target} exists, and is no bundle. Name another file with --to.")
    check_writable(target.parent)
    check_not_held_open([target])


def _check_up_to_date(study: Study, plan: Plan, file: Path) -> None:
    if labels := outdated_algorithms(plan):
        raise _not_up_to_date(f"trials of {listed(labels, FEW_NAMES)} are still to run", file)
    saved, files = OutputFolder(study.output).snapshot, ResultFiles(study)
    try:  # the run may have spelt the same output folder in another way
        today = snapshot.dumps(with_output(study, records.load(saved)[0].output))
    except (OSError, ValueError, TypeError):
        today = b""
    changes = files.changes(today, plan.checksums)
    if not files.has_exports():
        changes.pop("export", None)
    if changed := [path for paths in changes.values() for path in paths]:
        raise _not_up_to_date(f"{listed(changed, FEW_NAMES)} changed after the last run", file)
    if changes or plan.needs_review or plan.wrong_tunings:
        raise _not_up_to_date("its tables and report are still to be made", file)


def _not_up_to_date(reason: str, file: Path) -> SwarmstudyError:
    command = f"swarmstudy run {_quoted(str(file))}"
    return SwarmstudyError(f"The study is not up to date: {reason}.\nFirst run `{command}`.")


def _check_complete(draft: Path) -> None:
    """Check that the study can be read from the bundle alone, and finds its trials current."""
    try:
        with unpacked(draft) as copy:
            if labels := outdated_algorithms(make_plan(copy.study())[0]):
                raise SwarmstudyError(f"The trials of {listed(labels, FEW_NAMES)} are not current.")
    except SwarmstudyError as error:
        raise SwarmstudyError(
            f"No bundle was written, as the study does not work in another folder:\n{error}\n"
            "Keep its files in one folder, with no links, and name them by the shortest paths."
        ) from None


class _Packer:
    """Gathers the files of a bundle."""

    def __init__(self, study: Study, plan: Plan, typed_output: Path) -> None:
        self._study, self._recorded = study, _Recorded()
        # Each has today's key. An earlier release's may depend on the Python, or on a Thumbs.db.
        trials = (trial for pack in plan.packs for trial in pack.trials)
        self._trials = {Path(place.path): each.key for each in trials for place in each.places}
        self._tunings = {Path(each.path): each.key for each in plan.tunings}
        for path in [*self._trials, *self._tunings]:
            for record in _records_in(path):
                self._recorded.add(record)
        self._inputs = inputs = Inputs(study, self._recorded.helpers.values())
        self.contents: dict[str, Content] = {}
        self.warnings: list[str] = []
        self._new_digests: dict[str, str] = {}  # of imports whose files were cleaned, by the old

        keeps_output = not typed_output.anchor and ".." not in typed_output.parts
        output = inputs.working_folder / (typed_output if keeps_output else "results")
        versions = {name: sorted(met) for name, met in sorted(self._recorded.versions.items())}
        self._software = software_of(versions)
        self.manifest = self._manifest(inputs.name_of(output), versions, self._software)
        self._add_inputs(None if keeps_output else output.name)
        self._add_results()
        self._warn_of_software()
        self.contents |= self._software.files
        self.contents[MANIFEST] = f"{self.manifest.model_dump_json(indent=2)}\n".encode()
        self.contents["README.md"] = self._readme().encode()

    def _manifest(
        self, output: str, versions: dict[str, list[str]], software: Software
    ) -> Manifest:
        inputs, by_kind = self._inputs, defaultdict(list)
        for name, kind in sorted((inputs.name_of(p), kind) for p, kind in inputs.kinds.items()):
            by_kind[kind].append(name)
        # Not validated here, since `archive.write` has the better message for an unusable name.
        return Manifest.model_construct(
            name=self._study.name,
            study=inputs.name_of(self._study.file),
            working_folder=inputs.name_of(inputs.working_folder),
            output=output,
            python_path=inputs.python_path,
            programs=sorted(map(inputs.name_of, inputs.programs)),
            inputs=dict(sorted(by_kind.items())),
            system=f"{platform.system()} {platform.machine()}",
            processors=sorted(self._recorded.processors),
            installed_versions=software.installed,
            trial_versions=versions,
        )

    def _add_inputs(self, new_output: str | None) -> None:
        """Add the user's files. Refuse code that names the home folder, or one of the study's."""
        private, file = PrivateFolders([Path.home(), *self._inputs.folders]), self._study.file
        text = absolute_paths.with_output_key(file, new_output) if new_output else file.read_bytes()
        faults = [f"{file}, line {line}"] if (line := private.line_in(text)) else []
        self.contents[self.manifest.study], doubts = text, list[str]()
        self._add_imported_trials()
        for path, kind in self._inputs.kinds.items():
            if self.contents.setdefault(self._inputs.name_of(path), path) is not path:
                continue
            content = path.read_bytes() if path.stat().st_size <= _LARGEST_SEARCHED else b""
            is_source = kind == CODE and b"\0" not in content
            if line := private.line_in(content):
                (faults if is_source else doubts).append(f"{path}, line {line}")
            elif is_source and (line := absolute_paths.line_with_absolute_path(content)):
                doubts.append(f"{path}, line {line}")
        if faults:
            raise SwarmstudyError(
                f"A bundle can hold no path of this machine, but there is one in {few(faults)}.\n"
                "Take it out of a comment, or write it relative to that file. In Python, start "
                "from Path(__file__).parent. A change to the code runs its trials again."
            )
        if doubts:
            self.warnings.append(
                f"There is an absolute path in {few(doubts)}. Your reader will see it, and will "
                "not have what it names."
            )

    def _add_imported_trials(self) -> None:
        """Add the trials that are imported from another study's folder, without their paths."""
        for contestant in self._study.algorithms_from_elsewhere:
            trials = (path for path in contestant.files if path.match("trials/*/*/*.json"))
            cleaned = {}
            for path, trial in ((path, read_if_whole(path)) for path in trials):
                if trial and ("helpers" in trial or "failure" in trial):
                    private = PrivateFolders([Path.home()], _folders_in_failure(trial))
                    content = _as_line({key: trial[key] for key in trial if key != "helpers"})
                    name = self._inputs.name_of(Path(os.path.normpath(path)))
                    cleaned[path] = self.contents[name] = private.removed_from(content)
            if cleaned:
                before = [path.read_bytes() for path in contestant.files]
                after = map(cleaned.get, contestant.files, before)
                self._new_digests[digest(*map(checksum, before))] = digest(*map(checksum, after))

    def _add_results(self) -> None:
        """Add the trials, tunings, tables, figures and report, without this machine's paths."""
        private = PrivateFolders([Path.home(), *self._inputs.folders], self._recorded.folders)
        for path in [*self._trials, *self._tunings, *map(Path, ResultFiles(self._study).all())]:
            place = path.with_stem(self._tunings[path]) if path in self._tunings else path
            name = f"{self.manifest.output}/{place.relative_to(self._study.output).as_posix()}"
            if name in self.contents:
                raise SwarmstudyError(f"The study reads {name}; give it another `output`.")
            self.contents[name] = path
            if path.suffix not in _BINARY:
                original = path.read_bytes()
                if (content := private.removed_from(self._as_bundled(path, original))) != original:
                    self.contents[name] = content

    def _as_bundled(self, path: Path, content: bytes) -> bytes:
        """Return a file of results, with the keys, paths and digests that hold in the bundle."""
        if path not in self._trials and path not in self._tunings:
            for old, new in self._new_digests.items():
                content = content.replace(old.encode(), new.encode())
            return content
        key = self._trials.get(path, "")
        if key.encode() in content and b'"helpers"' not in content:
            return content
        lines, folder = [], posixpath.dirname(self.manifest.study)
        for record in _records_in(path):
            for helper in record.get("helpers", ()):
                name = self._inputs.name_of(self._inputs.helpers[helper["path"]])
                helper["path"] = posixpath.relpath(f"/{name}", f"/{folder}")
                helper.pop("absolute", None)
            lines.append(_as_line(record | {"key": key} if key else record))
        return b"".join(lines)

    def _warn_of_software(self) -> None:
        installed = self._software.installed
        if changed := [
            f"{name} {listed(met)} (now {installed[name]})"
            for name, met in self.manifest.trial_versions.items()
            if name != "swarmstudy" and name in installed and met != [installed[name]]
        ]:
            self.warnings.append(f"The trials ran with {few(changed)}.")
        if any(isinstance(each.algorithm.type, Command) for each in all_settings(self._study)):
            self.warnings.append(
                "What a `command` needs is not known, beyond the files that it names. List its "
                "other files under `data`, and tell your reader which libraries to install."
            )
        if private := self._software.not_on_an_index:
            self.warnings.append(
                f"{listed(private)} did not come from a package index. Tell your reader where to "
                "get that, or put its code beside the study."
            )

    def listing(self) -> Iterator[str]:
        """Yield a line for each kind of file in the bundle. Paths are in backticks."""
        manifest, files = self.manifest, ResultFiles(self._study)
        yield f"the study file: `{manifest.study}`"
        for kind, names in manifest.inputs.items():
            yield f"{kind} ({count(len(names), 'file')}): {few(f'`{name}`' for name in names)}"
        results = [count(len(self._trials), "trial")] if self._trials else []
        results += [count(len(self._tunings), "tuning")] if self._tunings else []
        results += ["the tables", "the figures", "the report"]
        results += ["the exports"] if files.exports() or files.documents() else []
        yield f"{listed(results)}, in `{manifest.output}`"
        yield f"swarmstudy itself: `{WHEEL}`"
        yield "the libraries to install, and their versions: `requirements.txt`, `versions.txt`"
        yield f"the system, the processor, the versions that the trials ran with: `{MANIFEST}`"
        yield f"the name and checksum of every file: `{CHECKSUMS}`"

    def _readme(self) -> str:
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
            needs=self._needs(),
            duration=self._trials and clock(self._recorded.seconds),
            python_path=[shlex.quote(name) for name in manifest.python_path],
            study_file=study_file,
            rerun="rerun_2" if manifest.output.endswith("/rerun") else "rerun",
            quoted=_quoted,
            contents=self.listing(),
        )

    def _needs(self) -> Iterator[str]:
        """Yield what the reader must install without pip's help."""
        for name, met in self.manifest.trial_versions.items():
            if name in INTERPRETERS and name != "python":
                yield f"{name} (the author had {listed(met)})"
        codes = (each.algorithm.type for each in all_settings(self._study))
        programs = {code.words[0] for code in codes if isinstance(code, Command)}
        yield from (f"the program {name}" for name in sorted(programs) if not names_a_path(name))
        yield from (f"{each}, from the author" for each in self._software.not_on_an_index)


def _records_in(path: Path) -> Iterable[dict[str, Any]]:
    """Return the trial in a trial's file, or the lines of a tuning's."""
    if path.suffix == ".json":
        return [read_trial(path)]
    return map(json.loads, path.read_bytes().splitlines())


def _folders_in_failure(record: Mapping[str, Any]) -> list[str]:
    failure = record.get("failure", "")
    return absolute_paths.folders_in(failure if isinstance(failure, str) else failure["detail"])


def _as_line(record: Mapping[str, Any]) -> bytes:
    return f"{json.dumps(record, separators=(',', ':'))}\n".encode()


def _quoted(path: str) -> str:
    """Return the path as one word of a command, in a way that suits Windows too where possible."""
    path = f"./{path}" if path.startswith("-") else path
    if re.fullmatch(r"[\w./:-]+", path):
        return path
    return shlex.quote(path) if re.search(r'[$`"!]', path) else f'"{path}"'
