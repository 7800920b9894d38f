PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
# Most of a first run is compiling, which takes one core at a time.
# Hundreds of tests start a new Python, so the source gets its bytecode first, even where Python writes none itself.
PYTEST = $(BIN)/python -m compileall -q api generated generator runtime && $(BIN)/python -m pytest --numprocesses 2 --dist worksteal

.PHONY: run test test-slow test-release lint docs generate bench

run: $(VENV)/installed
	$(BIN)/python examples/impurity_sweep.py

test: $(VENV)/installed-dev
	$(PYTEST)

test-slow: $(VENV)/installed-dev
	$(PYTEST) -m slow

test-release: $(VENV)/installed-dev
	$(PYTEST) -m release

# mypy cannot follow the editable mapping of five folders into one package, so it reads a plain install.
lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf build
	$(BIN)/python -m pip install --quiet --no-compile --no-deps --no-build-isolation --target build/typed .
	MYPYPATH=build/typed $(BIN)/mypy -p heisenrho

docs: $(VENV)/installed-dev
	$(BIN)/mkdocs build --strict

generate: $(VENV)/installed
	$(BIN)/heisenrho generate

bench: $(VENV)/installed
	$(BIN)/python -m pip install --quiet --editable ".[bench]"
	$(BIN)/python benchmarks/run.py

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@ $(VENV)/installed
