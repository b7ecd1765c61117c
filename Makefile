PYTHON ?= python3
BIN := .venv/bin
LOWEST ?= .venv-lowest

.PHONY: demo test test-lowest lint benchmarks

demo: .venv/has-ullage
	$(BIN)/ullage run fog --out out/fog

# Tests start many processes. Where Python may not save bytecode, each would compile the source again.
test: .venv/has-test
	$(BIN)/python -m compileall -q network sim scheduler scenarios report cli
	$(BIN)/pytest -q --numprocesses 2 --dist worksteal

# Needs Python 3.11, as the oldest libraries have no wheels for later ones.
test-lowest: $(LOWEST)/has-lowest
	$(LOWEST)/bin/pytest -q $(or $(TESTS),--numprocesses 2)

benchmarks: .venv/has-ullage
	$(BIN)/python benchmarks/regenerate.py $(TABLES)

lint: .venv/has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/pyright --pythonpath $(BIN)/python

.venv/has-ullage: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	@touch $@

.venv/has-test .venv/has-dev: .venv/has-%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[$*]"
	@touch .venv/has-ullage .venv/has-test $@

$(LOWEST)/has-lowest: pyproject.toml | $(LOWEST)/bin/pip
	grep -oE '[[:alnum:]_-]+>=[0-9.]+' pyproject.toml | sed 's/>=/==/' > $(LOWEST)/lowest.txt
	$(LOWEST)/bin/pip install --quiet --disable-pip-version-check --constraint $(LOWEST)/lowest.txt --editable ".[test]"
	@touch $@

$(BIN)/pip $(LOWEST)/bin/pip: %/bin/pip:
	@$(PYTHON) -c 'import sys; (3, 11) <= sys.version_info < (3, 15) or sys.exit("Ullage needs Python 3.11 to 3.14. Try: make PYTHON=python3.11")'
	$(PYTHON) -m venv $*
