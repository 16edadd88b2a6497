PYTHON ?= python3
CORES ?= 2
BIN := .venv/bin
# Peers that pip installs, such as Kalign 4, are found there too.
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: demo test test-quick accuracy lint test-cluster test-wheel published docs stages constants \
	coding-model ablation

demo: .venv/.workflow
	$(BIN)/snakemake --cores $(CORES) demo
	@echo "Open results/index.html"

test: .venv/.dev
	$(BIN)/pytest -n $(CORES) --dist worksteal
	NUMBA_CPU_NAME=generic $(BIN)/pytest -n $(CORES) -q tests/engine tests/structure -m "not long"

test-quick: .venv/.dev
	$(BIN)/pytest -n $(CORES) --dist worksteal -q -m "not long and not workflow"

# Rewrites tests/accuracy/pinned.tsv, so that `git diff` shows every gain and loss.
accuracy: .venv/.dev
	cd tests && ../$(BIN)/python -m accuracy.pins

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint

# With RFAM=path/to/Rfam.seed.gz, the large sample goes through SLURM in place of the demo.
test-cluster: .venv/.workflow
	bash tests/cluster.sh $(RFAM)

test-wheel: .venv/.dev
	bash tests/wheel.sh $(BIN)/python

# Measures the docs' figures again, and writes them there. DATA=folder is looked in before a download.
published: .venv/.bench
	$(BIN)/snakemake --cores $(CORES) published $(if $(DATA),--config local_sources=$(DATA))
	cp results/published/tables/*.tsv resources/published/
	cp results/published/figures/*.png docs/figures/
	$(MAKE) docs

# Writes the docs' tables from resources/published/.
docs: .venv/.workflow
	$(BIN)/python tools/write_tables.py

# The tools take RFAM=path/to/Rfam.seed.gz, or else the file that the workflow downloaded.
# What each stage of `msa` gains, on validation families.
stages: .venv/.dev
	$(BIN)/python tools/stages.py $(RFAM)

# Choose the constants of `relatedness`, `msa` and `add` again, on the train side.
constants: .venv/.dev
	$(BIN)/python tools/choose_homology.py $(RFAM)
	$(BIN)/python tools/choose_family.py $(RFAM)

coding-model: .venv/.dev
	$(BIN)/python tools/fit_coding.py lib/mealign/model/builtin/coding.yaml $(NORO) $(CORONA)

ablation: .venv/.dev
	$(BIN)/python tools/ablation.py $(RFAM)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.workflow: EXTRAS = workflow
.venv/.dev: EXTRAS = workflow,structure,dev
.venv/.bench: EXTRAS = workflow,bench,structure
.venv/.workflow .venv/.dev .venv/.bench: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable ".[$(EXTRAS)]"
	$(BIN)/python -m compileall -q lib
	touch $@
