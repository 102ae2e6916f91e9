"""Read Snakemake's command line to find which study to run and which jobs are forced.

A Snakefile has no public way to ask for Snakemake's options, so they are parsed here.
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

# A dash and any one-letter flags, which can be joined to the option that follows, as in -nF.
_SHORT_FLAGS = "-[npktfFSD]*"


class CommandLine:
    """The Snakemake options that matter to us, parsed from its arguments.

    Most patterns also match the abbreviations that Snakemake accepts, such as --forcea.
    """

    def __init__(self, arguments: Sequence[str]) -> None:
        # The arguments, with each `--option=value` split in two.
        self._words = [
            word
            for argument in arguments
            for word in (argument.split("=", 1) if argument[:2] == "--" else [argument])
        ]
        # Every argument read as a path, for testing whether a file was named as a target.
        self.paths = {Path(word).absolute() for word in self._words}
        self.forces_all = self._has_option(rf"--forceal?l?|{_SHORT_FLAGS}F.*")
        self.is_dry_run = self._has_option(rf"--dry-?r?u?n?|{_SHORT_FLAGS}n.*")
        # These options list or delete every output file, without running any job.
        self.lists_outputs = self._has_option(r"--delete-all.*|--(detailed-)?summary|-[SD]")
        # These options need the whole graph of jobs, but run none of them.
        self.shows_jobs = self.lists_outputs or self._has_option(
            r"--(\w*dag|\w+graph|report|list).*"
        )
        self.limits_cores = self._has_option(rf"--cores|--jobs|{_SHORT_FLAGS}[cj].*")
        has_main_profile = "SNAKEMAKE_PROFILE" in os.environ or self._has_option(r"--prof.*")
        self.has_profile = has_main_profile or self._has_option(r"--workflow-prof.*")
        # An executor (-e) or a profile may send jobs to a cluster.
        # Workflow profiles do not count, since `swarmstudy run` passes --workflow-profile=none.
        self.may_use_cluster = has_main_profile or self._has_option(rf"--exe.*|{_SHORT_FLAGS}e.*")
        self.config_files = self._option_values("--configfiles?")
        self.config_keys = {
            argument.partition("=")[0] for argument in self._option_values("--config|-C")
        }
        forced = self._option_values(rf"--forcer(un?)?|{_SHORT_FLAGS}R")
        if self._has_option(rf"--force|{_SHORT_FLAGS}f[npk]*"):
            forced += self._words  # --force applies to the targets, and any argument may be one
        # Includes every rule name and file path that --forcerun or --force applies to.
        self.forced_targets = {Path(os.path.normpath(target)).as_posix() for target in forced}

    def _has_option(self, option: str) -> bool:
        """Return whether any argument matches the regular expression `option`."""
        return any(re.fullmatch(option, word) for word in self._words)

    def _option_values(self, option: str) -> list[str]:
        """Return the values that follow each argument matching the regular expression `option`."""
        return [
            value
            for index, word in enumerate(self._words)
            if re.fullmatch(option, word)
            for value in takewhile(
                lambda later_word: later_word[:1] != "-", self._words[index + 1 :]
            )
        ]


def load_chosen_study(
    config: Mapping[str, Any], config_files: Sequence[str], given_keys: set[str], default: Path
) -> "Study":
    """Load the study that the command line selects, and apply any override of `output`.

    The file is the one named by `swarmstudy run`, else the study among `config_files`, else
    `default`. Snakemake's parsed `config` cannot stand in for the file, because it records neither
    the file's folder nor line numbers.

    `given_keys` are the keys set with --config. Of the study file's keys, only `output` is allowed
    there. Other keys may belong to a workflow that includes ours, so only `swarmstudy run` refuses
    them. Our internal keys, which start with "swarmstudy", are always allowed.
    """
    # Imported late, because cluster jobs read the Snakefile too and have no need of pydantic.
    from swarmstudy.study.stages import with_output
    from swarmstudy.study_file.reader import load_study
    from swarmstudy.study_file.schema import StudySection

    files = list(dict.fromkeys(Path(file).absolute() for file in config_files))
    if len(files) > 1:  # only a study file has the key `algorithms`
        files = [file for file in files if b"algorithms" in file.read_bytes()]
    if len(files) > 1:
        raise SwarmstudyError(f"A run takes one study file, but got {files[0]} and {files[1]}.")
    if STUDY_KEY in config:  # set by `swarmstudy run`
        file, refused_keys = Path(config[STUDY_KEY]), given_keys
    elif not files and "algorithms" in config:
        raise SwarmstudyError("Name the study file with --configfile.")
    else:
        file, refused_keys = (*files, default)[0], given_keys & StudySection.model_fields.keys()
    if refused_keys := {
        key for key in refused_keys if key != "output" and not key.startswith("swarmstudy")
    }:
        keys = ", ".join(sorted(refused_keys))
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
