# Every target sets up what it needs in $(VENV). PYTHON must be 3.11 or later.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# compat puts the checkout on the import path, which Ray's workers and mypy can both follow.
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile \
	$(PIP_FLAGS) --config-settings editable_mode=compat --editable
# pip would do this on one core. A few packages ship files that are not meant to compile.
BYTE_COMPILE := $(BIN)/python -m compileall -qq -j0 $(VENV)/lib >/dev/null 2>&1 || true
EXAMPLES := instances/examples

.PHONY: demo picture test test-slurm test-oldest lint kernels install clean

demo: install
	$(BIN)/ghhc improve $(EXAMPLES)/week $(EXAMPLES)/week.rota.csv \
		-o runs/demo --time-limit 20 --overwrite

# The README's picture. It needs Chromium and its driver.
picture: demo $(VENV)/.test-tools
	$(BIN)/python docs/picture.py runs/demo/report.html docs/report.png

# Two processes, each taking whole files, in order, so that the slow cluster tests begin early.
test: $(VENV)/.test-tools
	@$(MAKE) --no-print-directory -j2 lint kernels
	$(BIN)/python -m pytest -rfEs -n 2 --dist loadfile --no-loadscope-reorder

# solve.sbatch on a real Slurm, in network namespaces. It needs root, Slurm and MUNGE.
test-slurm: $(VENV)/.test-tools
	$(BIN)/python -m pytest -m slurm -rs tests/cluster/test_slurm.py

# The tests with every dependency at its lower bound in setup.cfg, in an environment of their own.
# The peers and maps extras are left out. TESTS=... names some of the tests.
OLDEST ?= $(VENV)-oldest
test-oldest:
	@mkdir -p $(OLDEST)
	sed -n 's/^ \{1,\}\([A-Za-z0-9_-]*\)>=\([0-9.]*\)/\1==\2/p' setup.cfg > $(OLDEST)/bounds.txt
	@$(MAKE) --no-print-directory VENV=$(OLDEST) PIP_FLAGS='--constraint $(OLDEST)/bounds.txt' \
		$(OLDEST)/.test-tools
	$(OLDEST)/bin/python -m pytest $(TESTS)

kernels: install
	$(BIN)/python -c 'from islands.warmup import compile_kernels; compile_kernels()'

lint: $(VENV)/.test-tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

install: $(VENV)/.installed

clean:
	rm -rf build dist *.egg-info .mypy_cache .ruff_cache .pytest_cache .import_linter_cache

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "ghhc needs Python 3.11 or later. Name one: make PYTHON=python3.12"; exit 1; }
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: setup.cfg pyproject.toml | $(BIN)/pip
	@echo "Installing ghhc and its dependencies in $(VENV)"
	$(INSTALL) .
	@$(BYTE_COMPILE)
	@touch $@

$(VENV)/.test-tools: setup.cfg pyproject.toml | $(BIN)/pip
	@echo "Installing ghhc and its test tools in $(VENV)"
	$(INSTALL) '.[test]'
	@$(BYTE_COMPILE)
	@touch $@ $(VENV)/.installed
