# Needs only Python 3.11 or later, git and make. uv is fetched into .uv/ if it is not installed.
PYTHON ?= python3
UV ?= $(if $(shell command -v uv),uv,.uv/bin/uv)
LOCAL_UV := $(filter .uv/bin/uv,$(UV))
RUN := $(UV) run --no-sync

.PHONY: all quick test lint pins reference environment

# For example: make OPTIONS="--configfile config/smoke.yaml"
all: environment
	$(RUN) sqentropy reproduce -- $(OPTIONS)

quick: environment
	$(RUN) sqentropy reproduce --preset quick -- $(OPTIONS)

test: environment
	$(RUN) pytest --numprocesses auto --dist loadfile --no-loadscope-reorder $(OPTIONS)

lint: environment
	$(UV) lock --check
	$(RUN) ruff check .
	$(RUN) ruff format --check .
	$(RUN) mypy
	$(RUN) lint-imports --no-logo
	$(RUN) snakefmt --check Snakefile workflow
	$(RUN) snakemake --lint

# After a change to uv.lock.
pins: environment
	$(RUN) python envs/pin.py

# After a change to a public docstring.
reference: environment
	$(RUN) python docs/generate_reference.py

environment: $(LOCAL_UV)
	$(UV) sync --frozen --inexact

.uv/bin/uv:
	$(PYTHON) -m venv .uv
	.uv/bin/python -m pip install --quiet uv
