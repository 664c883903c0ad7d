# Each target sets up what it needs in .venv, from the locked versions in requirements/.
PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-deps
LOCK := uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate pyproject.toml

.PHONY: demo test lint benchmark lock test-lowest

demo: .venv/run.done
	$(BIN)/dax demo

test: lint .venv/glpk.done
	$(BIN)/python -c "import dax_model; dax_model.warm_up()"
	$(BIN)/pytest -q -n 2 --dist loadfile

lint: .venv/dev.done
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmark: .venv/dev.done
	for name in compare scale solver_choice ingest startup watch history scenarios; do $(BIN)/python -m benchmarks.$$name || exit 1; done

# Needs uv. Run it after changing the dependencies in pyproject.toml.
lock:
	$(LOCK) --all-extras --group build --group test --group benchmark -o requirements/dev.txt
	$(LOCK) --group build -c requirements/dev.txt -o requirements/run.txt

# Needs uv. Runs the tests on the lowest versions that pyproject.toml allows, in a venv of its own.
LOWEST ?= .venv/lowest
test-lowest:
	uv venv --quiet --clear --python $(PYTHON) $(LOWEST)
	uv pip install --quiet --python $(LOWEST) --resolution lowest-direct -e '.[dask]'
	uv pip freeze --quiet --python $(LOWEST) --exclude-editable > $(LOWEST)/lowest.txt
	uv pip install --quiet --python $(LOWEST) -c $(LOWEST)/lowest.txt --group test --group build --group benchmark
	$(LOWEST)/bin/pytest -q $(TESTS)

$(BIN)/python:
	$(PYTHON) -c "import sys; sys.exit(0 if sys.version_info >= (3, 11) else 'DAX needs Python 3.11 or later.')"
	$(PYTHON) -m venv .venv

.venv/run.done: pyproject.toml requirements/run.txt | $(BIN)/python
	$(INSTALL) -r requirements/run.txt
	$(INSTALL) --no-build-isolation -e .
	touch $@

.venv/dev.done: requirements/dev.txt .venv/run.done
	grep -v '^glpk==' requirements/dev.txt > .venv/dev.txt
	$(INSTALL) -r .venv/dev.txt
	touch $@

# The extra [glpk] is built from source. Without a compiler and GLPK's headers, its tests are skipped.
.venv/glpk.done: .venv/dev.done
	if echo '#include <glpk.h>' | $(CC) -E - >/dev/null 2>&1; then \
		$(INSTALL) $$(grep '^glpk==' requirements/dev.txt) && touch $@; \
	fi
