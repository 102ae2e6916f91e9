# Every target first builds what it needs in .venv, from the pins in envs/.

PYTHON ?= python3
STUDY ?= config.yaml
RUN := .venv/bin/python -m
# pip would compile to bytecode on one core, and the libraries' own tests too, which takes a minute.
INSTALL := $(RUN) pip install --quiet --no-compile
COMPILE := $(RUN) compileall -qq -j0 -x /tests/ .venv/lib || true

.PHONY: run quick test lint test-slow test-octave test-slurm test-windows lint-actions test-floors bench vouch

run: .venv/requirements.installed
	$(RUN) swarmstudy run "$(STUDY)"

# Without the tests that run many whole studies, or a browser.
quick: .venv/test.installed
	$(RUN) ruff check
	$(RUN) ruff format --check
	$(RUN) pytest --numprocesses auto --dist worksteal --quiet \
		--ignore tests/upgrade --ignore tests/workflow --ignore tests/laws --ignore tests/bundle \
		--ignore tests/probes/test_check.py --ignore tests/report/test_page.py \
		--ignore tests/engine/test_processes.py --ignore tests/engine/test_published.py

test: lint
	$(RUN) pytest --numprocesses auto --dist worksteal

lint: .venv/test.installed
	$(RUN) ruff check
	$(RUN) ruff format --check
	$(MAKE) --no-print-directory --jobs 2 types-linux types-win32
	$(RUN) snakefmt --check Snakefile workflow examples
	$(RUN) snakemake --lint --config output=.snakemake/lint

types-%:
	$(RUN) mypy --platform $* --cache-dir .mypy_cache/$*

test-slow: .venv/test.installed
	$(RUN) pytest --numprocesses auto --dist worksteal -m slow

test-octave: .venv/test.installed
	$(RUN) pytest --numprocesses auto --dist worksteal -m octave

test-slurm: .venv/test.installed
	tests/slurm/isolated.sh $(RUN) pytest -m slurm tests/slurm

test-windows:
	tests/windows/wine.sh -m pytest @tests/windows/main_tests.txt

lint-actions:
	test -x .venv-actionlint/bin/actionlint || \
		micromamba create --quiet --yes --prefix ./.venv-actionlint --channel conda-forge actionlint
	.venv-actionlint/bin/actionlint .github/workflows/*.yml

# Without the stored results, which hold for the pinned libraries, and without SLURM's plug-in.
test-floors:
	$(PYTHON) -m venv --clear .venv-floors
	$(PYTHON) envs/floors.py >.venv-floors/pins.txt
	.venv-floors/bin/python -m pip install --quiet --requirement .venv-floors/pins.txt --editable .
	.venv-floors/bin/python -m pytest --numprocesses auto --dist worksteal -m 'not slurm and not octave' \
		--ignore tests/upgrade -k 'not sbatch'

bench: .venv/bench.installed
	$(RUN) benchmarks
	$(RUN) benchmarks --avx512 against_pygmo cec_30d
	$(RUN) benchmarks.evaluations
	$(RUN) benchmarks.starter --rounds 5
	$(RUN) benchmarks.scale --functions 5 --rounds 3
	$(RUN) benchmarks.scale --functions 3 30 --rounds 1 --alone

vouch: .venv/test.installed
	PYTHONPATH=tests SWARMSTUDY_CACHE=.compiled_cache .venv/bin/python tests/upgrade/vouch.py --new $(NEW) --corrected $(CORRECTED)

# A moved or copied checkout installs itself again, or it would go on running the original's code.
ifneq ($(shell cat .venv/location 2>/dev/null),$(CURDIR))
.PHONY: .venv/location
endif

.venv/location:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "Python 3.11 or later is needed, as in: make PYTHON=python3.11"; exit 1; }
	$(PYTHON) -m venv .venv
	pwd -P >$@

.venv/requirements.installed: envs/requirements.txt pyproject.toml .venv/location
	$(INSTALL) --requirement $< --editable .
	$(COMPILE)
	touch $@

.venv/test.installed .venv/bench.installed: .venv/%.installed: envs/%.txt .venv/requirements.installed
	$(INSTALL) --requirement $<
	$(COMPILE)
	touch $@
