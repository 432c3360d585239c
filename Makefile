PYTHON ?= python3
BIN := .venv/bin
PIN := $(BIN)/uv pip compile pyproject.toml --quiet --universal --python-version 3.11 --no-annotate \
	--custom-compile-command "make requirements"

PYTEST := -m pytest -n auto --maxprocesses 4 --durations 15
LOWEST := build/lowest

.PHONY: run install test test-quick test-lowest durations lint requirements

run: install
	$(BIN)/stressboard

install: .venv/installed

# Otherwise every test process and server would compile the kernels at the same time.
.venv/compiled: .venv/installed-dev
	$(BIN)/python -m engine.precompile
	touch $@

test: .venv/compiled
	$(BIN)/python $(PYTEST)

# Every test but those in a browser and those in tests/durations.txt.
test-quick: .venv/compiled
	$(BIN)/python $(PYTEST) --ignore tests/browser -m "not slow"

# Runs every test, and records those that are too slow for test-quick. Use an idle machine.
durations: .venv/compiled
	mkdir -p build
	$(BIN)/python $(PYTEST) --durations 0 --durations-min 0.8 > build/tests.log || { cat build/tests.log; exit 1; }
	grep -E '^[0-9.]+s (setup|call) ' build/tests.log > tests/durations.txt

# The tests on the lowest version that pyproject.toml allows of each dependency. Needs Python 3.11.
test-lowest: $(LOWEST)/installed
	$(LOWEST)/bin/python $(PYTEST)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy

.venv/installed: pyproject.toml requirements.txt
	@$(PYTHON) -c 'import sys; sys.exit(0 if (3, 11) <= sys.version_info[:2] <= (3, 13) else "Stressboard needs Python 3.11 to 3.13. Name one, as in: make run PYTHON=python3.12")'
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -r requirements.txt -e .
	touch $@

.venv/installed-dev: .venv/installed requirements-dev.txt
	$(BIN)/python -m pip install --quiet -r requirements-dev.txt
	touch $@

$(LOWEST)/installed: pyproject.toml
	$(PYTHON) -m venv --clear $(LOWEST)
	$(LOWEST)/bin/python -m pip install --quiet uv
	$(LOWEST)/bin/uv pip compile pyproject.toml --quiet --python $(LOWEST) --extra cluster --resolution lowest-direct \
		-o $(LOWEST)/versions.txt
	$(LOWEST)/bin/uv pip install --quiet --python $(LOWEST) --compile-bytecode -c $(LOWEST)/versions.txt -e ".[dev]"
	touch $@

# Pins the ranges of pyproject.toml for every system and Python version.
requirements:
	$(BIN)/python -m pip install --quiet uv
	$(PIN) --extra dev -o requirements-dev.txt
	$(PIN) -c requirements-dev.txt -o requirements.txt
