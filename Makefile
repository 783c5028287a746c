PYTHON ?= python3
BIN := .venv/bin
SOURCE := aed_core app.py pages benchmarks
# The tests start Python many times, so it must keep its bytecode. Spare BLAS threads would only spin.
PYTEST := PYTHONDONTWRITEBYTECODE= OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest --dist worksteal

.PHONY: run test test-quick test-javascript lint benchmark

run: .venv/installed
	$(BIN)/aed serve $(if $(PORT),--port $(PORT))

# Three workers keep two cores busy, since browser tests often wait.
test: .venv/installed-dev test-javascript
	$(PYTEST) -n 3

test-quick: .venv/installed-dev test-javascript
	$(PYTEST) -n 2 -m "not slow" --ignore tests/browser

test-javascript:
	@if command -v node >/dev/null; then node --test --test-reporter=dot tests/javascript/*.test.js; \
	else echo "Node.js is not installed, so the JavaScript's unit tests are skipped."; fi

lint: .venv/installed-dev node_modules/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy $(SOURCE)
	$(BIN)/lint-imports
	node_modules/.bin/eslint --max-warnings 0 .

benchmark: .venv/installed-dev
	$(BIN)/python -m pip install --quiet -c requirements-dev.txt spopt
	$(BIN)/python -m benchmarks $(ONLY)

.venv/installed: requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "AED Planner needs Python 3.11 or later. Name one, as in: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	@echo "Installing. The first time takes a few minutes."
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -r requirements.txt
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-deps -e .
	$(BIN)/python -m aed_core.planning.precompile
	@touch $@

.venv/installed-dev: .venv/installed requirements-dev.txt
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -r requirements-dev.txt
	@touch $@

# Only for checking the JavaScript: the product runs it as it is written.
node_modules/installed: package.json package-lock.json
	npm ci --silent --ignore-scripts
	@touch $@
