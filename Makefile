SUPPORTED := import sys; sys.exit(not (3, 11) <= sys.version_info[:2] <= (3, 14))
PYTHON ?= $(shell for name in python3 python3.13 python3.12 python3.11 python3.14; do \
	$$name -c '$(SUPPORTED)' 2>/dev/null && echo $$name && break; done)
EFFORT ?= standard
REPORTS ?= reports
BIN := .venv/bin
READY := .venv/.ready

.PHONY: book pdf test test-site test-reports test-released test-solutions lint lab install lock check-lock

book: $(READY)
	$(BIN)/fishbook build --effort $(EFFORT)

pdf: $(READY)
	$(BIN)/fishbook build --effort $(EFFORT) --pdf

test: $(READY)
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n auto --maxprocesses 4 --dist loadfile

test-site: $(READY)
	$(BIN)/pytest -n auto --maxprocesses 4 -m site tests/site tests/book/test_lessons.py

test-reports: $(READY)
	OPENBLAS_NUM_THREADS=1 FISHBOOK_JOBS=1 $(BIN)/pytest -n auto --maxprocesses 4 -m "$(REPORTS)" tests/studies

test-released: $(READY)
	OPENBLAS_NUM_THREADS=1 FISHBOOK_JOBS=1 $(BIN)/pytest -n auto --maxprocesses 4 -m released tests/released

test-solutions: $(READY)
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n auto --maxprocesses 4 -m solutions tests/book/test_assignments.py

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

lab: $(READY)
	$(BIN)/jupyter lab chapters

install: $(READY)

$(READY): requirements.txt pyproject.toml
	@test -x $(BIN)/pip || $(or $(PYTHON),false) -c '$(SUPPORTED)' || { echo "fishbook needs Python 3.11 to 3.14." \
		"Get 3.13 from python.org, or with 'uv python install 3.13', and run make again."; exit 1; }
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-deps -r requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps -e .
	touch $@

lock:
	uv pip compile --universal --python-version 3.11 --all-extras --no-header --no-annotate pyproject.toml -o requirements.txt

# Asks only whether every locked package can be had there. It installs nothing.
check-lock: $(READY)
	$(BIN)/python -m pip install --quiet --target _build/uv --upgrade uv
	for platform in x86_64-pc-windows-msvc aarch64-apple-darwin; do for python in 3.11 3.14; do \
		MACOSX_DEPLOYMENT_TARGET=14 _build/uv/bin/uv pip install --quiet --dry-run --no-deps --only-binary :all: --target _build/none \
			--python-platform $$platform --python-version $$python -r requirements.txt || exit 1; done; done
