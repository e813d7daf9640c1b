PYTHON ?= python3
UV := $(or $(shell command -v uv),.tools/bin/uv)
BIN := .venv/bin
# Checks load the settings, which would otherwise create the user's real data folder.
SCRATCH := CMMS_DATA_DIR=.venv/scratch DATABASE_URL= REDIS_URL=

.PHONY: setup demo develop check test bench format messages

setup: | $(UV)
	$(UV) sync --frozen --inexact --no-dev --python $(PYTHON)
	@tools/system-packages pdf

demo: setup
	$(BIN)/cmms serve --demo $(if $(PORT),--port $(PORT))

develop: setup
	$(UV) sync --frozen --inexact --python $(PYTHON)

check: develop
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(SCRATCH) $(BIN)/mypy
	$(BIN)/lint-imports
	$(SCRATCH) $(BIN)/cmms makemigrations --check --dry-run
	$(BIN)/python tools/messages.py check

test: develop
	@tools/system-packages tests
	PYTHONDONTWRITEBYTECODE= OPENBLAS_NUM_THREADS=1 UV=$(abspath $(UV)) $(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder

bench: develop
	$(UV) sync --frozen --inexact --group bench --python $(PYTHON)
	@tools/system-packages tests
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m benchmarks $(ONLY)

format: develop
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .

messages: develop
	$(BIN)/python tools/messages.py update

.tools/bin/uv:
	$(PYTHON) -m pip install --quiet --target .tools uv || ($(PYTHON) -m venv .tools && .tools/bin/pip install --quiet uv)
