PYTHON ?= python3
UV := $(or $(shell command -v uv),.tools/bin/uv)
BIN := .venv/bin
# Checks load the settings, which would otherwise create the user's real data folder.
SCRATCH := CMMS_DATA_DIR=.venv/scratch DATABASE_URL= REDIS_URL=
TESTING := PYTHONDONTWRITEBYTECODE= OPENBLAS_NUM_THREADS=1 UV=$(abspath $(UV))
PARALLEL := -n 2 --dist loadfile --no-loadscope-reorder

.PHONY: setup demo develop check quick test lowest image bench format messages

setup: | $(UV)
	$(UV) sync --frozen --inexact --no-dev --python $(PYTHON)
	@tools/system-packages pdf

demo: setup
	$(BIN)/cmms serve --demo $(if $(PORT),--port $(PORT))

develop: setup
	$(UV) sync --frozen --inexact --python $(PYTHON)

check: develop node_modules/.package-lock.json
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(SCRATCH) $(BIN)/mypy
	$(BIN)/lint-imports
	$(SCRATCH) $(BIN)/cmms makemigrations --check --dry-run
	$(BIN)/python tools/messages.py check
	$(BIN)/python tools/front_end.py

quick: develop
	$(TESTING) $(BIN)/pytest $(PARALLEL) -q -m "not slow"

test: develop
	@tools/system-packages tests
	$(TESTING) $(BIN)/pytest $(PARALLEL)
	$(TESTING) $(BIN)/python -m tests.on_postgresql $(PARALLEL)
	$(MAKE) lowest

lowest: develop
	$(TESTING) $(BIN)/python -m tests.on_lowest $(PARALLEL) -q -m "not slow or lowest"

image: develop
	$(BIN)/python -m tests.try_image

bench: develop
	$(UV) sync --frozen --inexact --group bench --python $(PYTHON)
	@tools/system-packages tests
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m benchmarks $(ONLY)

format: develop
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .

messages: develop
	$(BIN)/python tools/messages.py update

node_modules/.package-lock.json: package-lock.json
	@tools/system-packages lint
	npm ci --no-audit --no-fund

.tools/bin/uv:
	$(PYTHON) -m pip install --quiet --target .tools uv || ($(PYTHON) -m venv .tools && .tools/bin/pip install --quiet uv)
