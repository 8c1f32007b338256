PYTHON ?= python3
PORT = 8000
BIN := .venv/bin
PEERS := .venv-peers
PYTEST := $(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadscope --no-loadscope-reorder

.PHONY: demo test test-quick lint bench bench-advice bench-trials bench-schedule bench-scale bench-month bench-start

demo: .venv/requirements.installed
	@$(BIN)/python manage.py serve --demo --port $(PORT)

test: .venv/requirements-dev.installed
	$(PYTEST) $(OPTIONS)

test-quick: .venv/requirements-dev.installed
	$(PYTEST) -m quick $(OPTIONS)

# mypy loads the settings, which must not touch a real site's data folder.
lint: .venv/requirements-dev.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	DEPOTCAST_DATA=.mypy_cache/site DEPOTCAST_DEMO=1 $(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/requirements.installed $(PEERS)/installed
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 MPLBACKEND=agg $(BIN)/python -m benchmarks.peers $(PEERS)/bin/python

bench-advice: .venv/requirements.installed
	$(BIN)/python -m benchmarks.advice $(OPTIONS)

bench-trials: .venv/requirements.installed
	OMP_NUM_THREADS=1 $(BIN)/python -m benchmarks.trials $(OPTIONS)

bench-schedule: .venv/requirements.installed
	$(BIN)/python -m benchmarks.schedule

bench-scale: .venv/requirements-dev.installed
	$(BIN)/python -m benchmarks.scale $(OPTIONS)

bench-month: .venv/requirements-dev.installed
	$(BIN)/python -m benchmarks.month $(OPTIONS)

bench-start: .venv/requirements.installed
	$(BIN)/python -m benchmarks.start_up $(OPTIONS)

.venv/%.installed: %.txt requirements.txt requirements-sso.txt | $(BIN)/pip
	$(BIN)/pip install --disable-pip-version-check --requirement $<
	@touch $@

$(PEERS)/installed: benchmarks/peers/requirements.txt
	$(PYTHON) -m venv $(PEERS)
	$(PEERS)/bin/pip install --disable-pip-version-check --requirement $<
	@touch $@

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || { \
		echo "Depotcast needs Python 3.11 or newer, and '$(PYTHON)' is not. Name one, as in: make $(MAKECMDGOALS) PYTHON=python3.12" >&2; \
		exit 1; }
	$(PYTHON) -m venv .venv
