PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint test-oldest test-readers check-package screenshots figures system-packages

run: .venv/installed-run
	$(BIN)/workbench

test: .venv/installed-test .venv/installed-rhasspy
	$(BIN)/python -m pytest -n 2 --dist loadfile

lint: .venv/installed-test .venv/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The tests again, with each dependency at its lower bound.
test-oldest: | system-packages
	$(PYTHON) -m venv .venv-oldest
	$(PYTHON) tools/lower_bounds.py > .venv-oldest/constraints.txt
	.venv-oldest/bin/python -m pip install --quiet --disable-pip-version-check -c .venv-oldest/constraints.txt -e '.[test]'
	.venv-oldest/bin/python -m pytest

# The tests of all that reads text, under another Python. Early releases of 3.11 differ in their regular expressions.
test-readers: | system-packages
	$(PYTHON) -m venv --clear .venv-readers
	.venv-readers/bin/python -m pip install --quiet --disable-pip-version-check -e '.[test]'
	.venv-readers/bin/python -m pytest -n 2 --dist loadfile $(addprefix tests/,corpus files notations project treebank)

check-package: | system-packages
	PYTHON=$(PYTHON) sh tools/check-package.sh

screenshots: .venv/installed-run
	$(BIN)/python tools/screenshots.py

figures: .venv/installed-benchmarks
	PYTHON=$(BIN)/python sh benchmarks/all.sh $(DATA) $(CASES) $(BASELINE)

system-packages:
	@PYTHON=$(PYTHON) sh tools/system-packages.sh

.venv/installed-run: pyproject.toml | system-packages
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	$(BIN)/python -m compileall -q workbench  # as pip does for what it copies
	touch $@

# An oracle of the tests. It asks for an old networkx, but works with ours. Its package `tests` would hide ours.
.venv/installed-rhasspy: .venv/installed-test
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-deps rhasspy-nlu==0.4.0
	rm -rf .venv/lib/python*/site-packages/tests
	touch $@

.venv/installed-%: .venv/installed-run
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[$*]'
	touch $@
