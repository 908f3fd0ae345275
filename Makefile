PYTHON ?= python3
BASE ?= HEAD
VENV := .venv
BIN := $(VENV)/bin
WORKBENCH := client/coevo_client/workbench

.PHONY: demo check test fuzz coverage lint hooks proto docs wheel clean

demo: $(VENV)/installed
	$(BIN)/coevo-client plan examples/gen_data.json

check: lint
	$(BIN)/coevo-server --precompile
	$(BIN)/pytest -n 2 -q $$($(BIN)/python scripts/tests_for_change.py $(BASE))

test: $(VENV)/installed-dev
	$(BIN)/coevo-server --precompile
	$(BIN)/pytest -n 2 -q

fuzz: $(VENV)/installed-dev
	$(BIN)/coevo-server --precompile
	COEVO_ALL_SEEDS=1 $(BIN)/pytest -n 2 -q tests/engine/problems
	$(BIN)/python -m tests.engine.fuzz $(FUZZ)

coverage: $(VENV)/installed-dev
	$(BIN)/coevo-server --precompile
	$(BIN)/pytest -n 2 -q --cov --cov-report=term --cov-report=html

hooks: $(VENV)/installed-dev
	$(BIN)/pre-commit install

lint: $(VENV)/installed-dev $(WORKBENCH)/node_modules/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	PYTHONPATH=proto:server:client $(BIN)/lint-imports --no-cache --no-logo
	$(BIN)/buf lint
	$(BIN)/hadolint Dockerfile
	$(BIN)/python scripts/generate_proto.py --check
	$(BIN)/python scripts/generate_step_tables.py --check
	cd $(WORKBENCH) && npm run --silent lint

proto: $(VENV)/installed-dev
	$(BIN)/python scripts/generate_proto.py

docs: $(VENV)/installed-dev
	$(BIN)/python scripts/generate_step_tables.py

wheel: $(VENV)/installed-dev
	rm -rf build
	$(BIN)/python -m build --wheel
	$(BIN)/python -m build --wheel --outdir dist client

clean:
	rm -rf $(VENV) build dist htmlcov *.egg-info $(WORKBENCH)/node_modules

$(WORKBENCH)/node_modules/installed: $(WORKBENCH)/package.json
	cd $(WORKBENCH) && npm install --silent --no-audit --no-fund
	touch $@

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	$(BIN)/python -m compileall -q coevo_cp proto server client
	touch $@

$(VENV)/installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[dev]'
	$(BIN)/python -m compileall -q coevo_cp proto server client
	touch $@ $(VENV)/installed
