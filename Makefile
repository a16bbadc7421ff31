PYTHON ?= python3
BIN := .venv/bin
RUNS := .venv/.runs
READY := .venv/.ready
TOOLS := $(CURDIR)/.venv/tools

.PHONY: setup demo test check check-deploy format proto release-protos lock cluster reproduce bench soak scale-out

setup: $(READY)

# What running needs. As a constraint, the lock installs no development tool.
$(RUNS): pyproject.toml requirements-dev.lock
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Stockade needs Python 3.11 or later. Try: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint requirements-dev.lock --editable .
	$(BIN)/python -m compileall -q services
	touch $@

$(READY): $(RUNS)
	$(BIN)/pip install --quiet --requirement requirements-dev.lock
	touch $@

demo: $(RUNS)
	$(BIN)/stockade solve example:us-cities

# The service's tests mostly wait, so they get a process beyond the two that compute.
test: $(READY)
	$(BIN)/pytest --numprocesses 3 --dist loadgroup

check: $(READY)
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/buf lint
	$(BIN)/buf breaking --against proto/released.binpb
	$(BIN)/python scripts/generate_protos.py --check

# Outside CI, as these tools are a large download from conda-forge. It needs micromamba.
check-deploy: $(READY) $(TOOLS)
	PATH="$(TOOLS)/bin:$$PATH" $(BIN)/pytest tests/deploy/on_real_tools.py
	RABBITMQ_BIN="$(TOOLS)/bin" $(BIN)/pytest tests/service

$(TOOLS):
	micromamba create --quiet --yes --prefix $@ --override-channels --channel conda-forge \
		'rabbitmq-server>=4' docker-compose kubernetes-server kubernetes-client etcd

format: $(READY)
	$(BIN)/ruff format
	$(BIN)/ruff check --fix

proto: $(READY)
	$(BIN)/python scripts/generate_protos.py

# Run at a release: later protos must stay compatible with these.
release-protos: $(READY)
	$(BIN)/buf build --exclude-source-info --output proto/released.binpb

lock: $(READY)
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --all-extras --no-header \
		--no-annotate --output-file requirements-dev.lock pyproject.toml

cluster: $(READY)
	@$(BIN)/python -m scripts.cluster

reproduce: $(READY)
	$(BIN)/python -m scripts.reproduce

bench: $(READY)
	$(BIN)/python -m scripts.bench

soak: $(READY)
	$(BIN)/python -m scripts.soak

scale-out: $(READY)
	$(BIN)/python -m scripts.scale_out
