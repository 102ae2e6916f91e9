"""Where the Snakefile, its profiles and the ready-made studies are."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]

# A wheel carries them inside the package; an editable install leaves them in the checkout.
ROOT = _PACKAGE / "project" if (_PACKAGE / "project").is_dir() else _PACKAGE.parents[1]
MAIN_SNAKEFILE = ROOT / "Snakefile"
SNAKEFILE = str(ROOT / "workflow" / "Snakefile")  # without the rule `all`, for others to include
SCRIPTS = ROOT / "workflow" / "scripts"
PROFILES = ROOT / "workflow" / "profiles"

STATE = ".snakemake/swarmstudy"  # our files in the working directory
# How `swarmstudy run` names its study in `config`. Snakemake itself would read only UTF-8.
STUDY_KEY = "swarmstudy_file"
LABELS_KEY = "swarmstudy_labels"  # in the config of `swarmstudy diff`: whose trials are wanted


def studies() -> dict[str, Path]:
    files = [ROOT / "config.yaml", *sorted((ROOT / "studies").glob("*.yaml"))]
    return {file.stem: file for file in files}
