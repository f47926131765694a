# Each target sets up .venv by itself.
PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
PYTEST := $(BIN)/python -m pytest -n 2 --dist loadfile

.PHONY: demo test test-exhaustive test-all lint docs benchmark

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

docs: demo
	cp out/demo/profile.png docs/figures/microtube.png
	$(BIN)/python -m tubesim.correlations.reference docs/catalogue.md
	$(BIN)/python -m tubesim.case.reference docs/case-file.md

benchmark: $(READY)
	$(BIN)/python benchmarks/speed.py

$(READY): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -e ".[dev]"
	touch $@
