#!/bin/bash
# Rewrite the pins from pyproject.toml, for every Python from 3.11. Needs uv.
# Pins that still fit are kept; arguments go to uv, such as --upgrade or --upgrade-package numba.
set -euo pipefail
cd "$(dirname "$0")/.."

pin() {
    uv pip compile --quiet --universal --python-version 3.11 --no-annotate \
        --custom-compile-command envs/pin.sh pyproject.toml "$@"
}

pin "$@" --output-file envs/requirements.txt
pin "$@" --output-file envs/test.txt --constraint envs/requirements.txt --group test --all-extras
pin "$@" --output-file envs/bench.txt --constraint envs/test.txt --group bench

cat >envs/environment.yaml <<END
# Written by envs/pin.sh. In the checkout:
#   conda env create --file envs/environment.yaml && conda activate swarmstudy && pip install .
name: swarmstudy
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  - pip
  - pip:
$(sed -n 's/^[a-z].*/      - &/p' envs/requirements.txt)
END
