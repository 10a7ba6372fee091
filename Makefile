# `make run ARGS="--port 9000"`, `make test ARGS="-k writers"`, `make run PYTHON=python3.12`
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --editable

.PHONY: run test test-bounds lint setup clean

run: setup
	exec $(BIN)/inkmesh serve $(ARGS)

test: $(VENV)/with-test setup
	$(BIN)/python -m pytest $(ARGS)

# The engine's tests with every index in the compiled loops checked. numba's cache does not tell the two builds apart.
test-bounds: $(VENV)/with-test
	NUMBA_BOUNDSCHECK=1 NUMBA_CACHE_DIR=$(CURDIR)/build/bounds-checked $(BIN)/python -m pytest \
		--ignore tests/service --ignore tests/page --ignore tests/training --ignore tests/fuzz $(ARGS)

lint: $(VENV)/with-dev build/packages
	$(BIN)/ruff format --check .
	$(BIN)/ruff check .
	$(BIN)/mypy
	$(BIN)/lint-imports

setup: $(VENV)/compiled

clean:
	rm -rf $(VENV) build dist *.egg-info
	find inkmesh training -name '*.nb[ic]' -delete

build/packages:
	mkdir -p $@
	for folder in app model_store training; do ln -s ../../$$folder $@/inkmesh_$$folder; done

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "inkmesh needs Python 3.11 or newer: make $(MAKECMDGOALS) PYTHON=python3.11"; exit 1; }
	$(PYTHON) -m venv $(VENV) || { rm -f $@; exit 1; }

$(VENV)/installed: pyproject.toml | $(BIN)/python
	$(INSTALL) .
	@touch $@

$(VENV)/with-%: $(VENV)/installed
	$(INSTALL) '.[$*]'
	@touch $@

# Any change to the engine's source makes the compiled code stale.
$(VENV)/compiled: $(VENV)/installed $(shell find inkmesh -name '*.py')
	@echo "Compiling the inner loops. This takes a minute or two, once."
	$(BIN)/python -c 'from inkmesh import Recognizer; Recognizer().warm_up()'
	@touch $@
