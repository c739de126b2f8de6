PYTHON ?= python3
PROFILE ?= standard
NOTEBOOK ?=
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
RUN := $(BIN)/python -m
LOWEST := $(BIN:.venv/%=build/lowest/%)/python -m
READY := .venv/installed

.PHONY: help reproduce settings test check lowest lint lab bench rates html pages student lock

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z]+:.*## / { printf "make %-10s %s\n", $$1, $$2 }' Makefile

reproduce: $(READY) ## Rebuild every notebook, figure and verdict; PROFILE= and NOTEBOOK= select
	$(RUN) lowtail reproduce $(NOTEBOOK) --profile $(PROFILE)

settings: $(READY) ## Run every notebook's parameters low and high, into build/settings; NOTEBOOK= selects
	$(BIN)/python scripts/try_settings.py $(NOTEBOOK)

test: lint ## Run ruff, mypy, every test, and nbval on the committed notebooks
	$(RUN) pytest -q -n auto --dist worksteal
	$(RUN) pytest -q -n auto --dist loadscope --nbval --nbval-current-env notebooks/*.ipynb

check: lint ## Run ruff, mypy and the quick tests
	$(RUN) pytest -q -n auto --dist worksteal -m "not slow"

lowest: ## Run the tests and nbval at the lowest versions that pyproject.toml allows (needs uv)
	uv venv -q --clear --seed --python "$(PYTHON)" build/lowest
	uv pip install -q --python build/lowest --resolution lowest-direct -e ".[dask,docs,test]"
	$(LOWEST) pytest -q -n auto --dist worksteal
	$(LOWEST) pytest -q -n auto --dist loadscope --nbval --nbval-current-env \
		--nbval-sanitize-with tests/lowest.cfg notebooks/*.ipynb

lint: $(READY)
	$(RUN) ruff check .
	$(RUN) ruff format --check .
	$(RUN) mypy
	$(BIN)/lint-imports

lab: $(READY) ## Open the notebooks in JupyterLab
	$(RUN) pip install -q -c requirements.lock jupyterlab
	$(RUN) jupyterlab notebooks

bench: $(READY) ## Measure speed and memory, beside R where it is installed
	$(BIN)/python tests/benchmarks/bootstrap.py
	$(BIN)/python tests/benchmarks/turnbull.py
	$(BIN)/python tests/benchmarks/slow_paths.py

rates: $(READY) ## Measure the error rates of docs/error-rates.md
	$(BIN)/python tests/benchmarks/design_limits.py
	$(BIN)/python tests/benchmarks/whole_way.py
	$(BIN)/python tests/benchmarks/jobs.py
	$(BIN)/python tests/benchmarks/reader.py
	$(BIN)/python tests/benchmarks/laboratories.py
	$(BIN)/python tests/benchmarks/error_rates.py

html: $(READY) ## Build the site of the lessons, the manual and the reference, in build/html
	rm -rf build/html
	$(RUN) lowtail_app.commands.site build/html

pages: html ## Check the site and two reports in headless Chromium
	$(RUN) pip install -q -c requirements.lock playwright
	$(BIN)/python tests/browser/pages.py build/html

student: $(READY) ## Write the notebooks without solutions to build/student
	$(RUN) lowtail student --out build/student

lock: ## Rewrite requirements.lock and environment.yml from pyproject.toml (needs uv)
	uv pip compile -q --universal --python-version 3.11 --extra dask --extra docs --extra test \
		--no-header --no-annotate pyproject.toml -o requirements.lock
	"$(PYTHON)" scripts/make_environment.py

$(READY): requirements.lock pyproject.toml
	@"$(PYTHON)" -c "import sys; sys.exit(sys.version_info < (3, 11) and 'Lowtail needs Python 3.11 or later: set PYTHON=')"
	test -d $(BIN) || "$(PYTHON)" -m venv .venv
	$(RUN) pip install -q --no-deps -r requirements.lock
	$(RUN) pip install -q --no-deps -e .
	touch $@
