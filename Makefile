# Each target sets up what it needs, in a virtual environment, from Python 3.11 or later and nothing else.
PYTHON ?= python3
VENV ?= .venv
BIN = $(abspath $(VENV))/bin
# One thread for each worker, since the tests run on two.
PYTEST = PATH="$(BIN):$$PATH" OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 "$(BIN)/python" -m pytest -q -n 2 --dist loadgroup

.PHONY: demo test test-slow lint test-browser test-manual test-package test-lowest notebooks api benchmark

demo: $(VENV)/has-core
	"$(BIN)/bayes-records" analyze --example rainfall --at 20 --out rainfall-results

test: $(VENV)/has-test
	$(PYTEST)

# Long simulations, and NUTS on the rarer models.
test-slow: $(VENV)/has-test
	$(PYTEST) -m slow

lint: $(VENV)/has-dev
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/mypy"
	"$(BIN)/lint-imports"

# Needs Chromium on PATH.
test-browser: $(VENV)/has-dev
	$(PYTEST) -m browser

# Runs the notebooks, and the examples in the README and the docs.
test-manual: $(VENV)/has-dev
	$(PYTEST) -m manual

test-package: $(VENV)/has-dev
	bash .ci/package "$(BIN)/python"

# The main job on the lowest version of each dependency. Needs Python 3.11 or 3.12, for which they have wheels.
test-lowest:
	bash .ci/lowest "$$($(PYTHON) -c 'import sys; print(sys.executable)')"

# Runs the notebooks again, and keeps their outputs.
notebooks: $(VENV)/has-dev
	PATH="$(BIN):$$PATH" "$(BIN)/jupyter" execute --inplace notebooks/*.ipynb

# pdoc sees only the names that have been loaded.
api: $(VENV)/has-dev
	"$(BIN)/python" -c 'from bayes_records import *; from pdoc.__main__ import cli; cli()' \
		--docformat numpy --output-directory site bayes_records bayes_records.report.plots classical

benchmark: $(VENV)/has-benchmark
	"$(BIN)/python" benchmarks/speed.py

$(VENV)/pyvenv.cfg:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed. Name one, as in: make PYTHON=python3.12")'
	$(PYTHON) -m venv "$(VENV)" || { rm -f "$@"; exit 1; }

$(VENV)/has-%: pyproject.toml | $(VENV)/pyvenv.cfg
	"$(BIN)/python" -m pip install --quiet --editable ".$(if $(filter core,$*),,[$*])"
	@touch "$@"
