# Each target sets up its virtual environment by itself.
PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
DOCS_READY := .venv/.docs-ready
LOWEST := .venv-lowest
IN_PARALLEL := -n 2 --dist loadfile
PYTEST := $(BIN)/python -m pytest $(IN_PARALLEL)

.PHONY: demo explore test test-exhaustive test-survey test-install test-all test-lowest coverage lint docs docs-renew benchmark

demo: $(READY)
	$(BIN)/tubesim run examples/microtube.toml --out out/demo

explore: $(READY)
	$(BIN)/tubesim explore

test: $(READY)
	$(PYTEST) -m "not exhaustive and not survey"

test-exhaustive: $(READY)
	$(PYTEST) -m exhaustive

# Thousands of random circuits, plates, loops and tubes. Run it after changing the solver.
test-survey: $(READY)
	$(PYTEST) -m survey --ignore tests/test_installation.py

# A wheel and a git URL, each into a fresh environment. The second installs the last commit.
test-install: $(READY)
	$(BIN)/python -m pytest tests/test_installation.py

test-all: $(READY)
	$(PYTEST)

# The everyday tests, on the lowest version of each library that pyproject.toml admits.
test-lowest: $(LOWEST)/.ready
	$(LOWEST)/bin/python -m pytest $(IN_PARALLEL) -m "not exhaustive and not survey"

# The solver's tests in plain Python, where the lines that they reach can be counted.
coverage: $(READY)
	NUMBA_DISABLE_JIT=1 $(PYTEST) tests/solver --cov=tubesim/solver --cov-report=
	NUMBA_DISABLE_JIT=1 $(PYTEST) tests/run -m plain --cov=tubesim/solver --cov-append --cov-fail-under=90

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The manual as a site, in out/manual. It runs every example, for the gallery.
docs: $(DOCS_READY)
	$(BIN)/python docs/site/build.py

# The generated pages and figures that are kept in docs/.
docs-renew: demo
	cp out/demo/profile.png docs/figures/microtube.png
	$(BIN)/tubesim run examples/server.toml --out out/server
	cp out/server/layout.png docs/figures/layout.png
	$(BIN)/tubesim run examples/server_loop.toml --out out/loop
	cp out/loop/pressure_enthalpy.png docs/figures/pressure-enthalpy.png
	$(BIN)/tubesim run examples/gpu.toml --out out/gpu
	cp out/gpu/footprint.png docs/figures/gpu.png
	$(BIN)/tubesim run examples/rack.toml --out out/rack
	cp out/rack/taps.png docs/figures/rack.png
	$(BIN)/tubesim stability examples/microtube.toml --supply pressure --out out/stability
	cp out/stability/stability.png docs/figures/stability.png
	$(BIN)/tubesim transient examples/gpu_load_step.toml --out out/step
	cp out/step/history.png docs/figures/load-step.png
	$(BIN)/tubesim transient examples/gpu_pump_loss.toml --out out/pump
	cp out/pump/history.png docs/figures/pump-loss.png
	$(BIN)/python -m tubesim.correlations.reference docs/catalogue.md
	$(BIN)/python -m tubesim.case.reference docs/case-file.md

benchmark: $(READY)
	$(BIN)/python benchmarks/ratios.py
	$(BIN)/python benchmarks/waits.py
	$(BIN)/python benchmarks/marches.py
	$(BIN)/python benchmarks/speed.py
	$(BIN)/python benchmarks/coil.py
	$(BIN)/python benchmarks/plates.py
	$(BIN)/python benchmarks/explore.py
	$(BIN)/python benchmarks/oscillations.py
	$(BIN)/python benchmarks/gas_cooler.py
	$(BIN)/python benchmarks/plan.py
	$(BIN)/python benchmarks/transient.py

$(READY): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -e ".[dev]"
	touch $@

$(DOCS_READY): $(READY) docs/site/requirements.txt
	$(BIN)/python -m pip install --quiet -r docs/site/requirements.txt
	touch $@

$(LOWEST)/.ready: pyproject.toml .ci/lowest.py
	$(PYTHON) -m venv --clear $(LOWEST)
	$(LOWEST)/bin/python .ci/lowest.py > $(LOWEST)/constraints.txt
	$(LOWEST)/bin/python -m pip install --quiet --no-compile -c $(LOWEST)/constraints.txt -e ".[test]"
	touch $@
