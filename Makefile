# Each target sets up .venv by itself.
PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
PYTEST := $(BIN)/python -m pytest -n 2 --dist loadfile

.PHONY: demo test test-exhaustive test-all lint

demo: $(READY)
	$(BIN)/tubesim run examples/microtube.toml --out out/demo

test: $(READY)
	$(PYTEST) -m "not exhaustive"

test-exhaustive: $(READY)
	$(PYTEST) -m exhaustive

test-all: $(READY)
	$(PYTEST)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(READY): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -e ".[dev]"
	touch $@
