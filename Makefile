PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test quick lowest lint bench messages

run: .venv/.run
	$(BIN)/barnledger serve $(ARGS)

test: .venv/.dev
	$(BIN)/pytest -n auto $(ARGS)

quick: .venv/.dev
	$(BIN)/pytest -n auto -m "not slow and not long" $(ARGS)

# All but the slow tests, on the oldest versions that pyproject.toml allows.
lowest: .venv/lowest/.dev
	.venv/lowest/bin/pytest -n auto -m "not slow" --ignore tests/browser --ignore tests/web/test_schema.py --ignore tests/web/test_client.py $(ARGS)

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

messages: .venv/.dev
	$(BIN)/python -m tests.language.messages

bench: .venv/.dev
	$(BIN)/python -m compileall -q inventory factors
	$(BIN)/python -m tests.benchmarks $(ARGS)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/pip install --quiet --constraint constraints.txt --editable .
	$(BIN)/python -m compileall -q inventory factors
	touch $@

.venv/.dev: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[dev]'
	$(BIN)/python -m compileall -q inventory factors
	touch $@ .venv/.run

.venv/lowest/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m venv --clear .venv/lowest
	sed -nE '/^dependencies/,/^]/s/^ *"([^[>]+).*>=([^"]+)",/\1==\2/p' pyproject.toml > .venv/lowest/pins.txt
	.venv/lowest/bin/pip install --quiet --constraint .venv/lowest/pins.txt --editable . \
		hypothesis jsonschema-rs pypdf pytest pytest-xdist xlwt
	touch $@
