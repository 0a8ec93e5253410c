# Needs only Python 3.11 or later. Each target installs what it uses into .venv.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt
PYTEST = $(BIN)/python -m pytest -n auto --maxprocesses 4 $(PYTEST_ARGS)
LANGUAGES ?= es it
REGIMES := $(subst _,-,$(patsubst services/gridsettle_%/example,%,$(wildcard services/*/example)))

.PHONY: demo install test test-long lint bench faults fuzz translations clean

demo: install
	@exec $(BIN)/gridsettle demo

install: $(VENV)/installed

test: $(VENV)/installed-test
	$(PYTEST) -m 'not long'

test-long: $(VENV)/installed-test
	$(PYTEST) -m long

lint: $(VENV)/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: install
	$(BIN)/python -m benchmarks $(BENCH_ARGS)

faults: $(VENV)/installed-test
	$(BIN)/python -m tests.faults $(FAULT_ARGS)

fuzz: $(VENV)/installed-test
	$(BIN)/python -m tests.fuzz $(FUZZ_ARGS)

translations: install
	@set -e; for language in $(LANGUAGES); do \
	  $(BIN)/python -c "import gridsettle; print(gridsettle.update_catalogue('', '$$language'))"; \
	  for regime in $(REGIMES); do $(BIN)/gridsettle translate $$regime $$language; done; \
	done

clean:
	rm -rf $(VENV) build dist *.egg-info

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit("gridsettle needs Python 3.11 or later: run make PYTHON=python3.11" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv $(VENV) || { rm -rf $(VENV); exit 1; }

$(VENV)/installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e .
	@touch $@

$(VENV)/installed-%: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e '.[$*]'
	@touch $@ $(VENV)/installed
