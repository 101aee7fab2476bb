PYTHON ?= python3
EFFORT ?= standard
BIN := .venv/bin
READY := .venv/.ready

.PHONY: book test test-site test-released lint lab install lock

book: $(READY)
	$(BIN)/fishbook build --effort $(EFFORT)

test: $(READY)
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n auto --maxprocesses 4 --dist loadfile

test-site: $(READY)
	$(BIN)/pytest -n auto --maxprocesses 4 -m site tests/site

test-released: $(READY)
	OPENBLAS_NUM_THREADS=1 FISHBOOK_JOBS=1 $(BIN)/pytest -n auto --maxprocesses 4 -m released tests/released

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

lab: $(READY)
	$(BIN)/jupyter lab chapters

install: $(READY)

$(READY): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "fishbook needs Python 3.11 or later: make PYTHON=python3.12")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-deps -r requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps -e .
	touch $@

lock:
	uv pip compile --universal --python-version 3.11 --all-extras --no-header --no-annotate pyproject.toml -o requirements.txt
