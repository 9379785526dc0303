PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint system-packages clean-kernels

run: .venv/installed-run
	$(BIN)/workbench

test: .venv/installed-test
	$(BIN)/python -m pytest

lint: .venv/installed-test .venv/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

system-packages:
	@PYTHON=$(PYTHON) sh tools/system-packages.sh

.venv/installed-run: pyproject.toml | system-packages
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	touch $@

.venv/installed-%: .venv/installed-run
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[$*]'
	touch $@

# numba notices changes to a kernel's own file only.
clean-kernels:
	find workbench -name '*.nb[ic]' -delete
