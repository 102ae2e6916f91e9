"""Locate the Snakefile, scripts, profiles and example studies that ship with swarmstudy.

This module also has the names that the `swarmstudy` command and the Snakefile must agree on.
"""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]

# A wheel has these files inside the package; an editable install leaves them in the checkout.
ROOT = _PACKAGE / "project" if (_PACKAGE / "project").is_dir() else _PACKAGE.parents[1]
MAIN_SNAKEFILE = ROOT / "Snakefile"  # includes SNAKEFILE, and adds the rule `all`
SNAKEFILE = str(ROOT / "workflow" / "Snakefile")  # without the rule `all`, for others to include
SCRIPTS = ROOT / "workflow" / "scripts"
PROFILES = ROOT / "workflow" / "profiles"

STATE = ".snakemake/swarmstudy"  # the folder for our temporary files, in the working directory
# The key of Snakemake's `config` under which `swarmstudy run` passes the path of the study file.
# It does not use --configfile, because Snakemake could then read the file only if it were UTF-8.
STUDY_KEY = "swarmstudy_file"
# The key under which `swarmstudy diff` passes the labels of the algorithms to run.
LABELS_KEY = "swarmstudy_labels"


def studies() -> dict[str, Path]:
    """Return the files of the example studies, by file name without ".yaml"."""
    files = [ROOT / "config.yaml", *sorted((ROOT / "studies").glob("*.yaml"))]
    return {file.stem: file for file in files}
