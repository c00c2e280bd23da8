PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt

.PHONY: install run test test-fast lint check-wheel bench guards mutants unprotected

install: .venv/installed

# `exec`, so that a signal sent to make reaches the server itself.
run: install
	exec $(BIN)/fourfoot serve --demo $(if $(PORT),--port $(PORT))

# Files go to the workers whole, in the order that tests/conftest.py gives. Each run keeps its own
# report, so the name of a failure outlasts the terminal and the next run.
PYTEST = PYTHONDONTWRITEBYTECODE= $(BIN)/python -m pytest --dist loadfile --no-loadscope-reorder \
	--junitxml .data/test-reports/$@-$(shell date +%Y%m%d-%H%M%S).xml

# Three workers for two cores, since a test with a server or a browser often waits.
test: .venv/installed-test
	$(BIN)/python -m tests.chromium
	$(PYTEST) --numprocesses $(or $(WORKERS),3) $(ARGS)

test-fast: .venv/installed-test
	$(PYTEST) --numprocesses $(or $(WORKERS),2) --fast $(ARGS)

# Never the database that you work with.
lint: export FOURFOOT_DATA = .data/lint
lint: export DATABASE_URL =
lint: .venv/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/djlint templates --check --lint
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python manage.py makemigrations --check --dry-run

# Each runs whatever the others find. The exit status says whether any target was missed.
BENCHMARKS = plan importing verdict queries screens lives growth record faults
bench: .venv/installed-test
	@status=0; for one in $(BENCHMARKS); do \
		echo "== $$one"; $(BIN)/python -m bench.$$one || status=1; done; exit $$status

BREAKING = $(BIN)/python -m pytest -p tests.mutants --afresh --quiet --numprocesses $(or $(CORES),2) --dist loadfile
guards: .venv/installed-test
	MUTANTS=guards $(BREAKING) tests/authorities tests/protection

mutants: .venv/installed-test
	MUTANTS=mutants $(BREAKING) tests/protection -k "not (diagram or schematic or mimic or drawings)"

unprotected: .venv/installed
	$(BIN)/python -m bench.unprotected

check-wheel: .venv/installed-lint
	$(BIN)/python -m tests.installed

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "Fourfoot needs Python 3.11 or later. Name one: make PYTHON=python3.12" >&2; exit 2; }
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/pip
	$(PIP) -e .
	@touch $@

.venv/installed-test: .venv/installed
	$(PIP) -e '.[test]'
	@touch $@

.venv/installed-lint: .venv/installed-test
	$(PIP) -e '.[test,lint]'
	@touch $@
