"""Locate the Snakefile, scripts, profiles and example studies that ship with swarmstudy.

This module also has the names that the `swarmstudy` command and the Snakefile must agree on.
"""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]

# A wheel has these files inside the package; an editable install leaves them in the checkout.
ROOT = _PACKAGE / "project" if (_PACKAGE / "project").is_dir() else _PACKAGE.parents[1]
MAIN_SNAKEFILE = ROOT / "Snakefile"
SNAKEFILE = str(ROOT / "workflow" / "Snakefile")  # without the rule `all`, for others to include
SCRIPTS = ROOT / "workflow" / "scripts"
PROFILES = ROOT / "workflow" / "profiles"

STATE = ".snakemake/swarmstudy"  # the folder for our temporary files, in the working directory
# The key of Snakemake's `config` under which `swarmstudy run` passes the path of the study file.
# The file is not given as --configfile, because Snakemake can read only UTF-8.
STUDY_KEY = "swarmstudy_file"
# The key under which `swarmstudy diff` passes the labels of the algorithms to run.
LABELS_KEY = "swarmstudy_labels"


def studies() -> dict[str, Path]:
    """Return the files of the shipped studies, by name."""
    files = [ROOT / "config.yaml", *sorted((ROOT / "studies").glob("*.yaml"))]
    return {file.stem: file for file in files}
