PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed

.PHONY: install demo test test-system lint docs results bench cluster cluster-sweep cluster-down constraints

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

# One thread in each of the two processes: with more, they spin against each other.
test test-system: export OMP_NUM_THREADS = 1

test: install
	$(BIN)/pytest -m 'not system' --numprocesses 2 --dist loadfile

test-system: install
	$(BIN)/pytest -m system --numprocesses 2 --dist loadfile

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The manual as a site, in site/. Any warning fails it.
docs: install
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build

# All the sweeps of docs/results.md, or some: make results ONLY="mmff-five tsfa-record"
results: install
	$(BIN)/python -m benchmarks.results $(ONLY)

BENCHMARKS := replay.record replay empty_trials mmff_sweep features epochs latency long_recordings describe \
	many_trials serving stream rungs

# All of docs/benchmarks.md, or some: make bench ONLY="features epochs"
bench: install
	set -e; for name in $(or $(ONLY),$(BENCHMARKS)); do $(BIN)/python -m benchmarks.$$name; done

COMPOSE ?= docker compose
WORKERS ?= 2
SWEEP ?= auto --data simulated --time 5m

SECRETS := import secrets, sys; [print(f"{name}={secrets.token_hex(32)}") for name in sys.argv[1:]]

# Written once: the database keeps the password that it was first started with.
.env:
	umask 077 && $(PYTHON) -c '$(SECRETS)' RAY_AUTH_TOKEN POSTGRES_PASSWORD > $@

cluster: .env
	$(COMPOSE) build head
	$(COMPOSE) $(if $(GPU),--profile gpu) up --detach --no-build --scale worker=$(WORKERS)

cluster-sweep:
	$(COMPOSE) exec head eegsweep run $(SWEEP) --address head:6379

cluster-down:
	$(COMPOSE) --profile gpu down

# Pins what is installed. A build's suffix, such as +cpu, would not install on other machines.
constraints:
	$(BIN)/pip freeze --all --exclude-editable --exclude pip | sed 's/+.*//' > constraints.txt
