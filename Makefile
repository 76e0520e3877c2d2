PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PYTEST := $(BIN)/pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder --durations 15

# As in the tests and the image, so that `make run` and `make test` share their compiled kernels.
export NUMBA_CPU_NAME ?= generic
# Python then compiles only the modules that are used, and each of those once.
export PIP_COMPILE := false
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test test-slow test-all lint clean

# The Shanghai Tower's plot from built-in data, then the whole chain on a made-up region.
run: $(VENV)/installed
	$(BIN)/windsite assess --lon 121.5013 --lat 31.2355 --height 100
	$(BIN)/windsite demo </dev/null

test: $(VENV)/installed-test
	$(PYTEST) -m "not slow"

test-slow: $(VENV)/installed-test
	$(PYTEST) -m slow

test-all: test test-slow

lint: $(VENV)/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(VENV)/pyvenv.cfg:
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml | $(VENV)/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/installed-%: pyproject.toml | $(VENV)/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@ $(VENV)/installed

clean:
	rm -rf $(VENV) windsite-demo
