PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
CORPUS ?= ../shared/corpus
HOT := $(shell grep -rl --include='*.py' '^from mypy_extensions ' derive rules)

.PHONY: demo test lint setup interpreted clean

demo: setup
	$(BIN)/derive run -e '(¬p ∨ q) ∧ (¬p ∨ r) ∧ (q ∨ r) ∧ (¬q ∨ ¬r)' --without pure-literal

test: setup
	$(BIN)/pytest -q -n 2

lint: $(VENV)/tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	PYTHONPATH=rules $(BIN)/lint-imports

setup: $(VENV)/built

$(VENV)/tools: pyproject.toml
	test -x $(BIN)/pip || $(PYTHON) -m venv $(VENV)
	DERIVE_COMPILE=0 $(BIN)/pip install --quiet --editable '.[dev]'
	touch $@

# An extension module shadows its source, so an edit of a hot module needs a new build.
$(VENV)/built: $(VENV)/tools setup.py mypyc.ini $(HOT)
	@echo 'Compiling the engine, which takes a minute or two.'
	@find derive rules -name '*.so' -delete
	@$(BIN)/python setup.py --quiet build_ext --inplace
	@$(BIN)/python -m compileall -q derive rules
	@touch $@

# Removes the extension modules, so that edits take effect at once.
interpreted: $(VENV)/tools
	find derive rules -name '*.so' -delete
	rm -f $(VENV)/built

clean:
	find derive rules -name '*.so' -delete
	rm -rf $(VENV) build dist *.egg-info

# The other files name the tools as prerequisites, so those come first.
-include mk/tools.mk $(filter-out mk/tools.mk,$(wildcard mk/*.mk))
