PYTHON ?= python3
CHAPTERS ?= $(wildcard book/*.ipynb book/*/*.ipynb)
BIN := .venv/bin
READY := .venv/ready
BENCH := .venv/bench

# Chapters run side by side on small matrices, where more BLAS threads only compete.
export OMP_NUM_THREADS ?= 1

.PHONY: book test lint bench refresh clean

book: $(READY)
	rm -rf _build
	$(BIN)/jupyter-book build . --warningiserror --keep-going --quiet
	@echo "Open _build/html/index.html"

# Without loadscope, the cells of one chapter would be split between kernels.
test: $(READY)
	$(BIN)/python -m pytest -q -n 2 --dist loadscope

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check --exclude '*.md' .
	$(BIN)/mypy

bench: $(BENCH)/ready
	TQDM_DISABLE=1 $(BENCH)/bin/python benchmarks/run.py $(ONLY)

refresh: $(READY)
	$(BIN)/python -m minloss.publishing $(CHAPTERS)

clean:
	rm -rf _build

# Matplotlib builds its font cache here, so that its notice lands in no chapter.
$(READY): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "minloss needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install -r requirements.txt
	$(BIN)/python -c 'import matplotlib.font_manager'
	touch $@

$(BENCH)/ready: benchmarks/requirements.txt pyproject.toml
	$(PYTHON) -m venv $(BENCH)
	$(BENCH)/bin/python -m pip install -r benchmarks/requirements.txt
	touch $@
