PYTHON ?= python3
CORES ?= 2
BIN := .venv/bin
# Peers that pip installs, such as Kalign 4, are found there too.
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: demo test test-quick accuracy lint test-cluster test-wheel bench bench-structure bench-families bench-long \
	bench-adding bench-large bench-screen bench-coding bench-dna bench-start stages constants coding-model ablation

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

# RFAM=path/to/Rfam.seed.gz; without it, the file that the workflow downloaded.
bench: .venv/.bench
	$(BIN)/python bench/speed.py $(RFAM)

bench-structure: .venv/.bench
	$(BIN)/python bench/structure.py $(RFAM)

bench-families: .venv/.bench
	$(BIN)/python bench/families.py $(RFAM)

# CRW, NORO and CORONA name files; docs/performance.md says which.
bench-long: .venv/.bench
	$(BIN)/python bench/long.py

bench-adding: .venv/.bench
	$(BIN)/python bench/adding.py

# DATA names the folder of docs/performance.md's large references.
bench-large: .venv/.bench
	$(BIN)/python bench/large.py $(RFAM)

bench-screen: .venv/.bench
	$(BIN)/python bench/screen.py $(RFAM)

bench-coding: .venv/.bench
	$(BIN)/python bench/coding.py $(RFAM)

bench-dna: .venv/.bench
	$(BIN)/python bench/dna.py

# RELEASE names a checkout of the version to compare with.
bench-start: .venv/.bench
	$(BIN)/python bench/start.py

# What each stage of `msa` gains, on validation families.
stages: .venv/.dev
	$(BIN)/python bench/stages.py $(RFAM)

# Choose the constants of `relatedness`, `msa` and `add` again, on the train side.
constants: .venv/.dev
	$(BIN)/python bench/choose_homology.py $(RFAM)
	$(BIN)/python bench/choose_family.py $(RFAM)

coding-model: .venv/.dev
	$(BIN)/python bench/fit_coding.py lib/mealign/model/builtin/coding.yaml $(NORO) $(CORONA)

ablation: .venv/.dev
	$(BIN)/python bench/ablation.py $(RFAM)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.workflow: EXTRAS = workflow
.venv/.dev: EXTRAS = workflow,structure,dev
.venv/.bench: EXTRAS = workflow,bench,structure
.venv/.workflow .venv/.dev .venv/.bench: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable ".[$(EXTRAS)]"
	$(BIN)/python -m compileall -q lib
	touch $@
