# Each target sets up what it needs in .venv, from the locked versions in requirements/.
PYTHON ?= python3
BIN := .venv/bin
UV := $(BIN)/uv
PIP := $(BIN)/python -m pip --disable-pip-version-check
LOCK := $(UV) pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate pyproject.toml

# uv is many times quicker than pip, but reads none of its settings. It is given pip's index, and if it still
# fails, as behind a proxy that only pip knows, pip takes over.
configured = $(shell $(PIP) config list 2>/dev/null | sed -n "s/^$(1)\.index[-_]url='\(.*\)'$$/\1/p" | tail -n 1)
INDEX = $(or $(PIP_INDEX_URL),$(call configured,install),$(call configured,global))
install = $(UV) pip install --quiet --python $(BIN)/python $(patsubst %,--default-index '%',$(INDEX)) --no-deps $(1) \
	|| $(PIP) install --quiet --no-deps $(1)

# uv leaves it to Python to write the bytecode of each module that is used.
unexport PYTHONDONTWRITEBYTECODE

# A step that fails leaves nothing that looks done.
.DELETE_ON_ERROR:

.PHONY: demo board test test-all lint compile benchmark lock test-lowest

demo: .venv/run.done
	$(BIN)/dax demo

board: .venv/run.done
	$(BIN)/dax demo --board

test: .venv/dev.done
	$(MAKE) --no-print-directory -j 2 lint compile .venv/glpk.done .venv/clients.done
	$(BIN)/pytest -q -n 2 --dist loadfile --no-loadscope-reorder $(CASES)

test-all:
	$(MAKE) --no-print-directory test CASES=--all-cases

lint: .venv/dev.done
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

compile: .venv/run.done
	$(BIN)/python -c "import dax_model; dax_model.warm_up()"

benchmark: .venv/dev.done
	for name in compare reference routers reloads methods steady costs tonnes fleet scale time_limits solver_choice week ingest startup watch board board_kills watch_memory history scenarios; do $(BIN)/python -m benchmarks.$$name || exit 1; done

# Run it after changing the dependencies in pyproject.toml.
lock: | $(UV)
	$(LOCK) --all-extras --group build --group test --group benchmark -o requirements/dev.txt
	$(LOCK) --group build -c requirements/dev.txt -o requirements/run.txt

# Runs the tests on the lowest versions that pyproject.toml allows, in a venv of its own.
LOWEST ?= .venv/lowest
test-lowest: | $(UV)
	$(UV) venv --quiet --clear --python $(PYTHON) $(LOWEST)
	$(UV) pip install --quiet --python $(LOWEST) --resolution lowest-direct -e '.[dask]'
	$(UV) pip freeze --quiet --python $(LOWEST) --exclude-editable > $(LOWEST)/lowest.txt
	$(UV) pip install --quiet --python $(LOWEST) -c $(LOWEST)/lowest.txt --group test --group build --group benchmark
	$(LOWEST)/bin/pytest -q $(TESTS)

# The interpreter is linked before pip is installed, so pip is the sign of a whole venv.
$(BIN)/pip:
	$(PYTHON) -c "import sys; sys.exit(0 if sys.version_info >= (3, 11) else 'DAX needs Python 3.11 or later.')"
	$(PYTHON) -m venv .venv

$(UV): | $(BIN)/pip
	$(PIP) install --quiet --no-compile $$(grep '^uv==' requirements/run.txt)

.venv/run.done: pyproject.toml requirements/run.txt | $(UV)
	@echo "Installing DAX and its libraries into .venv"
	@$(call install,-r requirements/run.txt)
	@$(call install,--no-build-isolation -e .)
	touch $@

.venv/dev.done: requirements/dev.txt .venv/run.done
	@echo "Installing the tools for tests and benchmarks into .venv"
	@grep -v '^glpk==' requirements/dev.txt > .venv/dev.txt
	@$(call install,-r .venv/dev.txt)
	touch $@

# The extra [glpk] is built from source. Without a compiler and GLPK's headers, its tests are skipped.
.venv/glpk.done: .venv/dev.done
	@if echo '#include <glpk.h>' | $(CC) -E - >/dev/null 2>&1; then \
		{ $(call install,$$(grep '^glpk==' requirements/dev.txt)); } && touch $@; \
	fi

# Each older DuckDB gets a folder of its own. One that has no wheel for this Python is skipped by the tests.
.venv/clients.done: requirements/clients.txt .venv/run.done
	@rm -rf .venv/clients
	@for client in $$(grep '^duckdb==' $<); do \
		$(call install,--only-binary :all: --target .venv/clients/$${client#*==} $$client) || true; \
	done
	touch $@
