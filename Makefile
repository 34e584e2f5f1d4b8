PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
KERNELS = $(wildcard zebrapy/*/*.pyx zebrapy/*/*.pxd zebrapy/*/*/*.pyx zebrapy/*/*/*.pxd)
TYPED_MODULES = $(wildcard $(patsubst %.pxd,%.py,$(filter %.pxd,$(KERNELS))))

.PHONY: demo test lint fuzz benchmark

demo: $(VENV)/built
	$(BIN)/zebrapy demo

test: $(VENV)/has-test
	$(BIN)/pytest --numprocesses auto --dist loadfile $(PYTEST_FLAGS)

lint: $(VENV)/has-lint $(VENV)/has-test
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

fuzz: $(VENV)/has-test
	PYTHON=$(abspath $(BIN)/python) .ci/fuzz

benchmark: $(VENV)/has-bench
	$(BIN)/python -m benchmarks $(BENCHMARK_FLAGS)

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/built: pyproject.toml setup.py $(KERNELS) $(TYPED_MODULES) | $(BIN)/python
	@echo "Installing zebrapy and compiling it; this takes a few minutes."
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	$(BIN)/python -m compileall -q zebrapy
	touch $@

# The packages of one extra. Naming them spares pip from compiling the project again.
$(VENV)/has-%: $(VENV)/built
	$(BIN)/python .ci/requirements.py $* > $@.txt
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --requirement $@.txt
	touch $@
