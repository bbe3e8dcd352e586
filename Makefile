PYTHON ?= python3
BIN := .venv/bin
RUNNABLE := .venv/runnable
INSTALLED := .venv/installed
LOWEST := .venv/lowest

.PHONY: install demo test test-system test-lowest lint docs results bench cluster cluster-sweep cluster-down constraints

install: $(INSTALLED)

# Only what eegsweep itself needs. Torch goes first, or another package could pull in a larger build of it.
$(RUNNABLE): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "eegsweep needs Python 3.11 or later. Try: make install PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet $$(grep '^torch==' constraints.txt)
	$(BIN)/pip install --quiet --constraint constraints.txt --editable .
	touch $@

$(INSTALLED): $(RUNNABLE)
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[dev]'
	touch $@

demo: $(RUNNABLE)
	$(BIN)/eegsweep demo

# One thread in each process: with more, they spin against each other.
test test-system test-lowest: export OMP_NUM_THREADS = 1
# The tests start hundreds of processes, which should not each compile the package.
test test-system test-lowest: export PYTHONDONTWRITEBYTECODE =
BY_FILE := --dist loadfile --no-loadscope-reorder --ignore tests/gpu

test: install
	$(BIN)/pytest -m 'not system' --numprocesses 2 $(BY_FILE)
	$(BIN)/python -m tests.cuda_stand_in $(BIN)/pytest -m 'not system' tests/gpu

# Three processes on two cores, since these tests often wait.
test-system: install
	$(BIN)/pytest -m system --numprocesses 3 $(BY_FILE)
	$(BIN)/python -m tests.cuda_stand_in $(BIN)/pytest -m system tests/gpu

# Each dependency at its lower bound, in an environment of its own.
$(LOWEST)/installed: pyproject.toml
	$(PYTHON) -m venv --clear $(LOWEST)
	sed -n '/^dependencies =/,/^test =/p' $< | grep -oE '"[^"]+>=[0-9.]+' \
		| sed -E 's/"|\[.*\]//g; s/>=/==/' > $(LOWEST)/bounds.txt
	$(LOWEST)/bin/pip install --quiet $$(grep '^torch==' $(LOWEST)/bounds.txt)
	$(LOWEST)/bin/pip install --quiet --constraint $(LOWEST)/bounds.txt --editable '.[test]'
	touch $@

# The demo and the quicker tests, or some: make test-lowest ONLY=tests/data
test-lowest: $(LOWEST)/installed
	rm -rf $(LOWEST)/home
	$(LOWEST)/bin/eegsweep demo --home $(LOWEST)/home
	$(LOWEST)/bin/pytest -m 'not system' $(ONLY)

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

# `rivals` needs an environment of its own, so it runs only when it is named.
BENCHMARKS := replay.record replay replay.cluster workers driver staging transfer rungs \
	long_recordings features epochs latency stream serving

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
