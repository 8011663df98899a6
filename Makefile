PYTHON ?= python3.11

.PHONY: run test lint install peers pipelines

run: install  ## the pipeline on the simulated fleet
	.venv/bin/packtherm run

test: install lint
	.venv/bin/pytest --numprocesses 2 --dist worksteal

lint: install
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/mypy
	.venv/bin/lint-imports

install: .venv/installed

# torch comes first and with its dependencies, since they differ between its CPU and GPU builds.
.venv/installed: requirements.lock pyproject.toml
	$(PYTHON) -m venv .venv
	.venv/bin/pip install --quiet $$(grep '^torch==' requirements.lock) --constraint requirements.lock
	.venv/bin/pip install --quiet --no-deps --requirement requirements.lock
	.venv/bin/pip install --quiet --no-deps --editable .
	.venv/bin/python -m compileall -q packtherm flows tasks models
	touch $@

# The peers need an older pandas, so they get an environment of their own.
peers:
	$(PYTHON) -m venv .venv/peers
	.venv/peers/bin/pip install --quiet $$(grep '^torch==' requirements.lock) --editable '.[peers]'

pipelines: install  ## renew dvc.yaml and params.yaml, here and in the studies
	.venv/bin/python -m studies.sync
