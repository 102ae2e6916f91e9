"""What the user asked Snakemake for: which study, and what to compute again.

A Snakefile has no public way to ask for its options, so they are read from the command line.
"""

import os
import re
from collections.abc import Mapping, Sequence
from itertools import takewhile
from pathlib import Path
from typing import TYPE_CHECKING, Any

from swarmstudy.system.errors import SwarmstudyError
from swarmstudy.workflow.shipped import STUDY_KEY

if TYPE_CHECKING:
    from swarmstudy.study.model import Study

_FLAGS = "-[npktfFSD]*"  # one-letter options can be joined, as in -nF


class CommandLine:
    def __init__(self, arguments: Sequence[str]) -> None:
        self._words = [
            word
            for each in arguments
            for word in (each.split("=", 1) if each[:2] == "--" else [each])
        ]
        self.paths = {Path(word).absolute() for word in self._words}  # among them, the targets
        self.forces_all = self._has(rf"--forceal?l?|{_FLAGS}F.*")
        self.is_dry_run = self._has(rf"--dry-?r?u?n?|{_FLAGS}n.*")
        self.lists_outputs = self._has(r"--delete-all.*|--(detailed-)?summary|-[SD]")
        self.shows_jobs = self.lists_outputs or self._has(r"--(\w*dag|\w+graph|report|list).*")
        self.limits_cores = self._has(rf"--cores|--jobs|{_FLAGS}[cj].*")
        has_main_profile = "SNAKEMAKE_PROFILE" in os.environ or self._has(r"--prof.*")
        self.has_profile = has_main_profile or self._has(r"--workflow-prof.*")
        # Not by a workflow profile, since `swarmstudy run` itself gives --workflow-profile=none.
        self.may_use_cluster = has_main_profile or self._has(rf"--exe.*|{_FLAGS}e.*")
        self.config_files = self._values_of("--configfiles?")
        self.config_keys = {each.partition("=")[0] for each in self._values_of("--config|-C")}
        forced = self._values_of(rf"--forcer(un?)?|{_FLAGS}R")
        if self._has(rf"--force|{_FLAGS}f[npk]*"):
            forced += self._words
        self.forced = {
            Path(os.path.normpath(each)).as_posix() for each in forced
        }  # rules and paths

    def _has(self, option: str) -> bool:
        return any(re.fullmatch(option, word) for word in self._words)

    def _values_of(self, option: str) -> list[str]:
        return [
            value
            for index, word in enumerate(self._words)
            if re.fullmatch(option, word)
            for value in takewhile(lambda each: each[:1] != "-", self._words[index + 1 :])
        ]


def chosen_study(
    config: Mapping[str, Any], config_files: Sequence[str], given_keys: set[str], default: Path
) -> "Study":
    """Read the study from its file, since Snakemake's `config` has neither its folder nor lines.

    `given_keys` are those of --config. A workflow that includes ours may have keys of its own.
    """
    # Imported late, because cluster jobs read the Snakefile too and have no need of pydantic.
    from swarmstudy.study.stages import with_output
    from swarmstudy.study_file.reader import load_study
    from swarmstudy.study_file.schema import StudySection

    files = list(dict.fromkeys(Path(file).absolute() for file in config_files))
    if len(files) > 1:
        files = [file for file in files if b"algorithms" in file.read_bytes()]
    if len(files) > 1:
        raise SwarmstudyError(f"A run takes one study file, but got {files[0]} and {files[1]}.")
    if STUDY_KEY in config:
        file, refused = Path(config[STUDY_KEY]), given_keys
    elif not files and "algorithms" in config:
        raise SwarmstudyError("Name the study file with --configfile.")
    else:
        file, refused = (*files, default)[0], given_keys & StudySection.model_fields.keys()
    if refused := {key for key in refused if key != "output" and not key.startswith("swarmstudy")}:
        keys = ", ".join(sorted(refused))
        raise SwarmstudyError(f"--config can set only `output`. Put {keys} in {file.name}.")

    study = load_study(file)
    if "output" in given_keys or isinstance(config.get("output"), str):
        study = with_output(study, Path(str(config["output"])))
    if set("{}<>") & set(str(study.output)):
        raise SwarmstudyError(
            f"The output folder {study.output} has one of {{ }} < > in its name, which Snakemake "
            "would take for a placeholder. Choose another `output`."
        )
    return study
