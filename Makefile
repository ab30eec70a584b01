# PYTHON=3.11, 3.12 or 3.13 picks another interpreter, in an environment of its own.
PYTHON ?=
VENV := .venv$(PYTHON)
BIN := $(VENV)/bin
UV := $(or $(shell command -v uv),.tools/bin/uv)
# A folder that holds the public data sets, each under its name. Without it, their experiments are left out.
DATA ?=
# Arguments for pytest. Without them, the whole suite runs.
TESTS ?=
# snnTorch and Norse need PyTorch, so they get an environment of their own.
NIR_VENV := .venv-nir

.PHONY: demo test lint wheel-check reproduce constraints stubs pictures mutants nir-check

demo: $(VENV)/.product
	$(BIN)/spikevision demo -o out/demo

test: $(VENV)/.everything
	$(BIN)/python -m pytest -q -n 2 --dist worksteal $(TESTS)

lint: $(VENV)/.everything
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

mutants: $(VENV)/.everything
	$(BIN)/python -m tests.mutants

nir-check: $(VENV)/.everything $(NIR_VENV)/.simulators
	$(BIN)/python -m tests.nir_check $(NIR_VENV)/bin/python

stubs: $(VENV)/.everything
	$(BIN)/python -m spikevision.stubs

pictures: $(VENV)/.everything
	$(BIN)/python -m experiments.readme_pictures

wheel-check: | $(UV)
	.ci/wheel-check "$(abspath $(UV))"

reproduce: $(VENV)/.everything
	$(BIN)/python -m experiments reproduce $(if $(DATA),--data "$(DATA)")

# One file for every Python. Pins that still fit are kept; delete the file first to take the newest of everything.
constraints: | $(UV)
	$(UV) pip compile -q --universal --all-extras --no-header --no-annotate --python-version 3.10 pyproject.toml -o constraints.txt

# Any Python can fetch uv; some distributions ship pip without venv, or venv without pip.
.tools/bin/uv:
	cd / && { python3 -m pip install -q --target "$(CURDIR)/.tools" uv \
	  || { python3 -m venv "$(CURDIR)/.tools" && "$(CURDIR)/.tools/bin/pip" install -q uv; }; }

# Python 3.10 by default, else a supported one that is already installed, else uv downloads 3.10.
$(BIN)/python: | $(UV)
	for version in $(or $(PYTHON),3.10 3.11 3.12 3.13); do \
	  PYENV_VERSION=$$version $(UV) venv -q --no-python-downloads --python $$version $(VENV) 2>/dev/null && exit; \
	done; $(UV) venv -q --python $(or $(PYTHON),3.10) $(VENV)

$(VENV)/.product: pyproject.toml constraints.txt | $(BIN)/python $(UV)
	$(UV) pip install -q --compile-bytecode --python $(BIN)/python -c constraints.txt -e .
	touch $@

$(VENV)/.everything: pyproject.toml constraints.txt | $(BIN)/python $(UV)
	$(UV) pip install -q --compile-bytecode --python $(BIN)/python -c constraints.txt -e ".[cluster,video,heic,events,experiments,dev]"
	touch $@ $(VENV)/.product

# By pip rather than uv, so that pip's own settings can choose a CPU build of PyTorch.
$(NIR_VENV)/.simulators: tests/nir_check/requirements.txt | $(UV)
	rm -rf $(NIR_VENV)
	PYENV_VERSION=3.11 $(UV) venv -q --seed --python 3.11 $(NIR_VENV)
	$(NIR_VENV)/bin/python -m pip install -q -r $<
	touch $@
