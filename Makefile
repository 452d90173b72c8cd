# Every target makes its own virtual environment first.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
LOWEST ?= momcheck-out/lowest
# What reports/ keeps of a run: its Markdown, and the files that this links to.
KEPT := report.md figures results.csv

.PHONY: paper test thorough lowest lint bench reports scorecard

paper: $(VENV)/with-nec
	$(BIN)/momcheck paper

test: $(VENV)/with-test
	$(BIN)/python -m pytest -n 2 --dist loadfile

thorough: $(VENV)/with-test
	$(BIN)/python -m pytest --thorough

# The tests with the lowest versions that pyproject.toml allows, which have wheels for Python 3.11.
lowest: PYTHON = python3.11
lowest:
	$(PYTHON) -m venv --clear $(LOWEST)
	$(LOWEST)/bin/pip install --quiet uv
	$(LOWEST)/bin/uv pip install --quiet --python $(LOWEST)/bin/python --resolution lowest-direct \
		--editable '.[test]'
	$(LOWEST)/bin/python -m pytest

lint: $(VENV)/with-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/with-bench
	mkdir -p momcheck-out/bench
	$(BIN)/python -m pytest tests/benchmarks --benchmark-only --benchmark-columns=min,median,rounds \
		--benchmark-json=momcheck-out/bench/times.json
	$(BIN)/python tests/benchmarks/page.py momcheck-out/bench/times.json

reports: $(VENV)/with-solvers scorecard
	rm -rf momcheck-out/reports
	$(BIN)/momcheck paper --out momcheck-out/reports/paper
	$(BIN)/momcheck converge square --size 1 --out momcheck-out/reports/convergence
	$(BIN)/python -m validation.measured momcheck-out/reports/nbs-yagis
	$(BIN)/python -m validation.measured --radials momcheck-out/reports/radials
	$(BIN)/momcheck resegment examples/thin-yagi.nec --out momcheck-out/reports/segments
	for name in paper convergence segments nbs-yagis radials; do \
		rm -rf reports/$$name && mkdir -p reports/$$name && \
		cp -R $(addprefix momcheck-out/reports/$$name/,$(KEPT)) reports/$$name || exit 1; \
	done
	cp momcheck-out/reports/segments/resegmented.nec reports/segments

# A solver that fails a case is a finding here, so status 1 is no error.
scorecard: $(VENV)/with-solvers
	rm -rf momcheck-out/solvers
	$(BIN)/momcheck benchmark --out momcheck-out/solvers \
		$(addprefix --solver ,nec2c pynec momwire pymininec mom) || test $$? = 1
	test -f momcheck-out/solvers/report.md
	rm -rf reports/solvers && mkdir -p reports/solvers
	cp -R $(addprefix momcheck-out/solvers/,$(KEPT)) reports/solvers

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("momcheck needs Python 3.11 or newer: try make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/with-%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[$*]'
	touch $@
