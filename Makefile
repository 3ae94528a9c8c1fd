PYTHON ?= python3
CHAPTERS ?= $(wildcard book/*.ipynb book/*/*.ipynb)
NOTICING ?= book/device/counts.ipynb book/beyond/cheaper-certificate.ipynb book/master-equation.ipynb
DIR ?= my-chapters
BIN := .venv/bin
BENCH := .venv/bench
LOWEST := .venv/lowest
PYTEST := $(BIN)/python -m pytest -q
# Without loadscope, the cells of one chapter would be split between kernels. Its
# reordering would leave the few, slow tests of the build to one worker at the end.
SHARED := -n 2 --dist loadscope --no-loadscope-reorder

# Chapters run side by side on small matrices, where more BLAS threads only compete.
book test test-code test-browser test-open test-lowest test-install typos refresh: export OMP_NUM_THREADS ?= 1
lint: export DENO_NO_UPDATE_CHECK = 1

.PHONY: book pdf test test-code test-browser test-threads test-open test-lowest test-install
.PHONY: lab edit lint bench typos refresh pins clean
.PRECIOUS: .venv/has-%

book: .venv/has-book clean
	$(BIN)/minloss book .

lab: .venv/has-lab
	$(BIN)/minloss lab "$(DIR)" $(OPTIONS)

edit: .venv/has-lab
	$(BIN)/jupyter lab --ip=127.0.0.1 --allow-root --ServerApp.root_dir=book $(OPTIONS)

test test-code: .venv/has-test
	$(PYTEST) $(SHARED)

# The printer and the browser open the last build, which is renewed if a source is newer.
_build/html/claims.json: _config.yml _toc.yml $(shell find book lib -type f -not -path '*/__pycache__/*' -not -path '*/.*')
	$(MAKE) book

pdf: .venv/has-pdf _build/html/claims.json
	$(BIN)/minloss book . --no-build --pdf

test-browser: .venv/has-browser _build/html/claims.json
	$(PYTEST) -n 2 --dist worksteal -m slow -rs tests/browser

test-threads: .venv/has-test
	OMP_NUM_THREADS=2 OPENBLAS_NUM_THREADS=2 OPENBLAS_THREAD_TIMEOUT=4 $(PYTEST) $(SHARED) book

test-open: .venv/has-test
	$(PYTEST) -n 2 --dist worksteal -m slow tests/test_open_cells.py

# The tests that build books are left out, except one for the bounds of the extra `book`.
test-lowest: .venv/pyvenv.cfg
	$(BIN)/python -m pip install -q uv
	$(BIN)/uv venv -q --clear -p $(BIN)/python $(LOWEST)
	$(BIN)/uv pip install -q -p $(LOWEST) --resolution lowest-direct -e '.[lab,test]'
	$(LOWEST)/bin/python -c 'import matplotlib.font_manager'
	$(LOWEST)/bin/python -m pytest -q --disable-warnings $(SHARED) $(NOTICING) lib README.md \
		$(filter-out tests/browser tests/publishing tests/test_tutorial.py tests/__pycache__,$(wildcard tests/*)) \
		tests/publishing/site/test_build.py::test_a_build_writes_the_claims_and_never_trusts_an_earlier_run

test-install: .venv/has-browser
	$(PYTEST) -n 2 --dist worksteal -m slow tests/test_install.py tests/synthesis/dense

lint: .venv/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check --exclude '*.md' .
	$(BIN)/mypy
	$(BIN)/deno lint
	$(BIN)/deno lint --rules-include=no-undef lib
	$(BIN)/deno fmt --check
	$(BIN)/check-jsonschema --builtin-schema vendor.github-workflows .github/workflows/*.yml
	$(BIN)/check-jsonschema --builtin-schema vendor.citation-file-format --force-filetype yaml CITATION.cff

bench: $(BENCH)/ready
	TQDM_DISABLE=1 $(BENCH)/bin/python benchmarks/run.py $(ONLY)

typos: .venv/has-book
	$(BIN)/python tools/typos.py $(CHAPTERS) $(OPTIONS)

refresh: .venv/has-book
	$(BIN)/python -m minloss.publishing $(CHAPTERS)

pins: .venv/pyvenv.cfg
	$(BIN)/python -m pip install -q uv
	$(BIN)/uv pip compile -q pyproject.toml --all-extras --universal --python-version 3.11 \
		--no-header --no-annotate -o pins.txt $(or $(UPGRADE),--upgrade)

clean:
	rm -rf _build

.venv/pyvenv.cfg:
	@$(PYTHON) -c 'import sys; sys.exit(not (3, 11) <= sys.version_info < (3, 15) and "The pinned packages need Python 3.11 to 3.14: try make PYTHON=python3.13")'
	$(PYTHON) -m venv .venv

# The extras that another one includes.
WITH_test := book
WITH_lint := book
WITH_pdf := book
WITH_browser := book lab pdf test

# Each command installs only its own extra. Matplotlib builds its font cache here, so
# that its notice lands in no chapter.
.venv/has-%: pins.txt pyproject.toml | .venv/pyvenv.cfg
	$(BIN)/python -m pip install -q -c pins.txt -e '.[$*]'
	$(BIN)/python -c 'import matplotlib.font_manager'
	touch $@ $(addprefix .venv/has-,$(WITH_$*))

$(BENCH)/ready: benchmarks/requirements.txt pyproject.toml
	$(PYTHON) -m venv $(BENCH)
	$(BENCH)/bin/python -m pip install -r benchmarks/requirements.txt
	touch $@
