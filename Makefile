# Every target first builds what it needs in .venv, from the pins in envs/.

PYTHON ?= python3
STUDY ?= config.yaml
BIN := .venv/bin

.PHONY: run test lint test-slurm bench

run: .venv/requirements.installed
	$(BIN)/swarmstudy run "$(STUDY)"

test: lint
	$(BIN)/pytest --numprocesses auto --dist worksteal

lint: .venv/test.installed
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint

test-slurm: .venv/test.installed
	tests/slurm/isolated.sh $(BIN)/pytest -m slurm tests/slurm

bench: .venv/bench.installed
	$(BIN)/python -m benchmarks

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit("Python 3.11 or later is needed: make PYTHON=python3.11" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv .venv || { rm -rf .venv; exit 1; }

.venv/requirements.installed: envs/requirements.txt pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --requirement $< --editable .
	touch $@

.venv/test.installed .venv/bench.installed: .venv/%.installed: envs/%.txt .venv/requirements.installed
	$(BIN)/python -m pip install --quiet --requirement $<
	touch $@
