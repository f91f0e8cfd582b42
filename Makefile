PYTHON ?= python3
BIN := .venv/bin
INSTALLED := pyproject.toml requirements.txt $(shell find mvu_engine -name '*.[ch]')

.PHONY: run lint check test install install-dev

run: install
	$(BIN)/mvu $(if $(PORT),--port $(PORT))

# One BLAS thread each, since the tests already run one process to a core.
PYTEST := OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 $(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal

lint: install-dev node_modules/.done
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-logo
	$(BIN)/mypy
	npm run --silent lint

check: lint
	npm test --silent
	$(PYTEST) -m "not slow"

test: lint .venv/browser.done
	npm test --silent
	$(PYTEST)

install: .venv/run.done

install-dev: .venv/dev.done

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "MVU Explorer needs Python 3.11 or newer. Name one: make PYTHON=python3.12 ...")'
	$(PYTHON) -m venv .venv || { rm -rf .venv; exit 1; }

.venv/run.done: $(INSTALLED) | $(BIN)/python
	$(BIN)/python -m pip install --editable .
	touch $@

.venv/dev.done: $(INSTALLED) | $(BIN)/python
	$(BIN)/python -m pip install --editable ".[dev,formats,text,umap]"
	touch $@ .venv/run.done

node_modules/.done: package-lock.json
	@command -v npm >/dev/null || { echo "Checking the JavaScript needs Node.js 18 or newer, with npm."; exit 1; }
	npm ci --no-audit --no-fund --ignore-scripts
	touch $@

# The browser tests take a Chromium from the PATH, or else Playwright's own.
.venv/browser.done: | .venv/dev.done
	command -v chromium || command -v chromium-browser || command -v google-chrome \
		|| $(BIN)/playwright install chromium
	touch $@
