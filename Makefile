PYTHON ?= python3
CORES ?= all
# Further arguments for Snakemake, as in: make reproduce ARGS="--config preset=workstation"
ARGS ?=

# A test process takes whole files, since the tests of a file share their runs of the workflow. Three keep two cores
# busy while one waits for Slurm.
PYTEST = .venv/bin/pytest --numprocesses 3 --dist loadfile --no-loadscope-reorder
LIBRARY_TESTS = lib tests/test_*.py $(addprefix tests/,operators features solvers learning columns estimators promises)

.PHONY: reproduce check test lint install pin reference rulegraph

reproduce: install
	@.venv/bin/python -m gramless.cli.runs --cores $(CORES) $(ARGS)

check: lint
	OPENBLAS_NUM_THREADS=1 $(PYTEST) --quiet -m "not slow" $(filter-out tests/test_docs.py,$(wildcard $(LIBRARY_TESTS)))

test: install
	OPENBLAS_NUM_THREADS=1 $(PYTEST)

lint: install
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/mypy
	.venv/bin/lint-imports
	.venv/bin/snakefmt --check Snakefile workflow

install: .venv/installed

.venv/installed: requirements.txt pyproject.toml
	@$(PYTHON) workflow/check_platform.py
	$(PYTHON) -m venv .venv
	.venv/bin/python -m pip install --quiet --requirement requirements.txt
	.venv/bin/python -m pip install --quiet --no-deps --editable .
	touch $@

# Makes the results in reports/workstation the ones that `verify`, `versus` and `start_from=committed` read, and
# quotes them in the README and the docs.
reference:
	for study in resources/reference/*; do \
		for file in "$$study"/*; do cp "reports/workstation/$${file#resources/reference/}" "$$file"; done; \
	done
	.venv/bin/python docs/figures/quote.py

# Needs Graphviz.
rulegraph: install
	.venv/bin/snakemake --rulegraph | dot -Tsvg >docs/rulegraph.svg

# Needs uv. Run it after changing the dependencies in pyproject.toml, and then update workflow/envs/gramless.yaml.
pin:
	uv pip compile pyproject.toml --extra dev --universal --python-version 3.11 \
		--no-header --no-annotate --quiet --output-file requirements.txt
