PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed

.PHONY: install demo test test-system lint results bench constraints

install: $(INSTALLED)

# Torch goes first, or another package could pull in a larger build of it.
$(INSTALLED): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "eegsweep needs Python 3.11 or later. Try: make install PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet $$(grep '^torch==' constraints.txt)
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[dev]'
	touch $@

demo: install
	$(BIN)/eegsweep demo

test: install
	$(BIN)/pytest -m 'not system' --numprocesses 2 --dist loadfile

test-system: install
	$(BIN)/pytest -m system

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# All the sweeps of docs/results.md, or some: make results ONLY="mmff-five tsfa-record"
results: install
	$(BIN)/python -m benchmarks.results $(ONLY)

bench: install
	$(BIN)/python -m benchmarks.describe
	$(BIN)/python -m benchmarks.long_recordings
	$(BIN)/python -m benchmarks.samplers

# Pins what is installed. A build's suffix, such as +cpu, would not install on other machines.
constraints:
	$(BIN)/pip freeze --all --exclude-editable --exclude pip | sed 's/+.*//' > constraints.txt
