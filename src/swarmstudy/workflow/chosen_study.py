"""Which study a run is of."""

import os
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from swarmstudy.study.model import Study
from swarmstudy.workflow.errors import RefusedError

if TYPE_CHECKING:
    from swarmstudy.workflow.snakemake_internals import Snakemake

# How `swarmstudy run` names its file. Snakemake's own reader takes only UTF-8 for --configfile.
STUDY_VARIABLE = "SWARMSTUDY_FILE"


def chosen_study(snakemake: "Snakemake") -> Study:
    # Imported late, because cluster jobs parse the Snakefile too and have no need of pydantic.
    from swarmstudy.study_file.reader import load_study

    study = load_study(_chosen_file(snakemake))
    overrides = dict(snakemake.config)
    if "output" in overrides:
        study = replace(study, output=Path(str(overrides.pop("output"))).expanduser())
    if overrides:
        raise RefusedError(
            f"--config can set only `output`. Put {', '.join(overrides)} in {study.file.name}."
        )
    if set("{}<>") & set(str(study.output)):
        raise RefusedError(
            f"The output folder {study.output} has one of {{ }} < > in its name, which Snakemake "
            "would take for a placeholder. Choose another `output`."
        )
    return study


def _chosen_file(snakemake: "Snakemake") -> Path:
    files = list(snakemake.config_files)
    if STUDY_VARIABLE in os.environ:
        files.append(Path(os.environ.pop(STUDY_VARIABLE)))
    if len(files) > 1:
        raise RefusedError(f"A run takes one study file, but got {' and '.join(map(str, files))}.")
    if files:
        return files[0]
    default = Path("config.yaml")
    return default if default.exists() else snakemake.folder / default
