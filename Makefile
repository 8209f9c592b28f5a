PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check

.PHONY: demo test lint docs oldest newest lock

demo: $(VENV)/.product
	$(BIN)/nexus-validate demo -o out/demo

# Each core has a process of its own, so threads for linear algebra would only compete.
test: $(VENV)/.tools
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest --numprocesses auto --dist worksteal

lint: $(VENV)/.tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(VENV)/.product
	$(BIN)/mkdocs build --strict --site-dir out/manual

# The tests on the oldest version of each dependency that pyproject.toml allows. Needs uv.
oldest:
	uv venv --quiet --clear --python 3.11 .venv-oldest
	uv pip install --quiet --python .venv-oldest --resolution lowest-direct --editable ".[gdx,model]"
	uv pip install --quiet --python .venv-oldest --group test
	.venv-oldest/bin/python -m pytest --numprocesses auto

# The same on the newest versions. The extra gdx is left out, since it holds pandas back.
newest:
	uv venv --quiet --clear .venv-newest
	uv pip install --quiet --python .venv-newest --editable ".[model]" --group test
	.venv-newest/bin/python -m pytest --numprocesses auto

# Needs uv.
lock:
	uv pip compile --quiet pyproject.toml --all-extras --group test --group lint --universal \
		--python-version 3.11 --no-header --no-annotate --output-file requirements.lock

$(VENV)/.product: pyproject.toml requirements.lock
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed. Name one, as in: make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)
	$(PIP) --constraint requirements.lock --editable .
	@touch $@

$(VENV)/.tools: $(VENV)/.product
	$(PIP) --requirement requirements.lock
	@touch $@
