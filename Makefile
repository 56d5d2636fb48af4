PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

# An editable install compiles no bytecode, and without it each command starts more slowly.
installed = $(BIN)/python -m compileall -q tplogic rules && touch $@

.PHONY: demo test lint bench

demo: $(VENV)/.installed
	$(BIN)/tplogic best examples/rover.yaml --top 3

test: $(VENV)/.installed-dev
	$(BIN)/pytest -q -n 2

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

BENCHMARKS = logic_engine classic_programs listing counting restrictions best_plan graphs programs periods exact_probability sampling risk shared_risks resources primavera formulas growth \
	policy whole_process paper_experiment

bench: $(VENV)/.installed-bench
	@test -d "$(DATA)/psplib" || { echo "Usage: make bench DATA=folder [MODELS=folder]; see docs/performance.md"; exit 2; }
	@for name in $(BENCHMARKS); do \
		echo "benchmarks/$$name.py"; echo; \
		$(BIN)/python benchmarks/$$name.py "$(DATA)" $(if $(MODELS),"$(MODELS)") || failed=1; \
	done; test -z "$$failed"

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/pip install -q -e .
	$(installed)

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/pip install -q -e ".[dev]"
	$(installed)

$(VENV)/.installed-bench: pyproject.toml | $(BIN)/python
	$(BIN)/pip install -q -e ".[bench]"
	$(installed)
