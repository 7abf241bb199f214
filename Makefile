# The first interpreter on PATH that is new enough. Choose another with `make PYTHON=...`.
PYTHON ?= $(shell for each in python3 python3.14 python3.13 python3.12 python3.11 python; do \
	$$each -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null && echo $$each && break; done)
PORT ?= 8000
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt

.PHONY: run tools test lint benchmarks constraints findings

run: .venv/service
	exec $(BIN)/leadline serve --port $(PORT)

test: .venv/development
	$(BIN)/pytest --numprocesses 2 --dist loadgroup --no-loadscope-reorder

# Client generators, and the Postgres of docker-compose.yml, for the tests. They need npm, and other libraries than ours.
tools: .venv/tools/installed

lint: .venv/development
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmarks: .venv/development
	$(BIN)/python -m benchmarks

# Lists every code of a finding in the manual.
findings: .venv/development
	$(BIN)/python -m tests.finding_codes

# Pins what is installed now.
constraints: .venv/development
	$(BIN)/python -m pip freeze --exclude-editable > constraints.txt

$(BIN)/pip:
	@test -n "$(PYTHON)" || { echo "Leadline needs Python 3.11 or later, and none is on PATH." >&2; exit 1; }
	$(PYTHON) -m venv .venv

.venv/service: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing Leadline into .venv; the first time takes a minute or two."
	@$(INSTALL) --editable '.[gis]'
	@$(INSTALL) --only-binary roaring-landmask --editable '.[coast]' 2>/dev/null \
		|| echo "The built-in coastline could not be installed on this machine. Everything else works without it."
	@touch $@

.venv/development: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing Leadline and its test tools into .venv; the first time takes a minute or two."
	@$(INSTALL) --editable '.[gis,coast,dev]'
	@touch $@ .venv/service

.venv/tools/installed: tests/tools/requirements.txt tests/tools/package.json | $(BIN)/pip
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/python -m pip install --quiet --disable-pip-version-check --requirement tests/tools/requirements.txt
	cp tests/tools/package.json $(@D)
	npm install --prefix $(@D) --no-audit --no-fund --loglevel error
	@touch $@
