PYTHON ?= python3
BIN := .venv/bin

.PHONY: run quick test lint benchmarks

run: .venv/run-ready
	$(BIN)/python -m app --open $(ARGS)

quick: .venv/test-ready
	$(BIN)/ruff check .
	$(BIN)/python -m pytest -q -n 2 tests/test_layers.py tests/components tests/engine \
		-k "(reference and not extreme and not exotics) or layers or components or numerics" $(ARGS)

test: lint
	$(BIN)/python -m pytest -q -n 2 --dist loadfile $(ARGS)

lint: .venv/test-ready node_modules/.ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	@if [ -x node_modules/.bin/tsc ] || [ -n "$$CI" ]; then npm run --silent lint; \
		else echo "The JavaScript was not checked: install Node.js and npm."; fi

benchmarks: .venv/test-ready
	$(BIN)/pip install -q -r benchmarks/requirements.txt
	$(BIN)/python -m benchmarks $(ARGS)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/run-ready: requirements.txt | $(BIN)/python
	$(BIN)/pip install -q -r requirements.txt
	touch $@

.venv/test-ready: requirements-dev.txt requirements-redis.txt .venv/run-ready
	$(BIN)/pip install -q -r requirements-dev.txt
	touch $@

# For the JavaScript's linters and the accessibility test. Outside CI, both skip without them.
node_modules/.ready: package.json
	-npm install --silent --no-audit --no-fund --no-package-lock && touch $@
