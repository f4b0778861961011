# Each target sets up what it needs, in .venv, from Python and a C compiler alone.
#
#   make demo [ARGS="graph.mtx --save basis.npz"]
#   make test [ARGS="-k storage"]   the tests and the docstrings' examples
#   make docs                       the manual, with its examples and notebooks run
#   make lint                       ruff, cython-lint, mypy and import-linter
#   make bench [ARGS=--quick]       the speed and accuracy benchmarks
#   make paper [ARGS=--quick]       the paper's tables and figures
#   make checked                    the kernels' tests: bounds checks, no OpenMP
#   make asan                       the kernels' tests under AddressSanitizer (GCC)
#   make setup                      only the set-up, for all of these
#   make clean                      remove all that the targets made

PYTHON ?= python3
VENV ?= .venv
ARGS ?=

BIN := $(abspath $(VENV))/bin
export PATH := $(BIN):$(PATH)
PYTEST := MPLBACKEND=Agg "$(BIN)/python" -m pytest
INSTALL := "$(BIN)/python" -m pip install --quiet --no-compile --disable-pip-version-check
KERNELS := $(shell find pygsp_fgft -name '*.pyx' -o -name '*.px[di]' -o -name '*.h')
KERNEL_TESTS := tests/kernels tests/factorise
PACKAGE := $(VENV)/.package

.PHONY: setup demo test docs lint bench paper checked asan clean
.NOTPARALLEL:
.DELETE_ON_ERROR:

demo: $(PACKAGE)
	@"$(BIN)/python" -m pygsp_fgft $(ARGS)

setup: $(PACKAGE) $(addprefix $(VENV)/.extra-,test docs lint plot)

test: $(PACKAGE) $(VENV)/.extra-test
	$(PYTEST) $(ARGS)

docs: $(PACKAGE) $(VENV)/.extra-test $(VENV)/.extra-docs
	$(PYTEST) --quiet docs
	env -u MPLBACKEND "$(BIN)/python" -m sphinx -E -W --keep-going -q \
		-d docs/_build/doctrees docs docs/_build/html
	@echo "The manual is at docs/_build/html/index.html"

lint: $(PACKAGE) $(VENV)/.extra-test $(VENV)/.extra-lint
	"$(BIN)/ruff" check .
	"$(BIN)/cython-lint" $(filter-out %.h,$(KERNELS))
	"$(BIN)/mypy"
	"$(BIN)/lint-imports" --no-cache

bench: $(PACKAGE) $(VENV)/.extra-plot
	"$(BIN)/python" -m benchmarks.run $(ARGS)

paper: $(PACKAGE) $(VENV)/.extra-plot
	"$(BIN)/python" -m benchmarks.paper $(ARGS)

# Build a copy of the package in build/$@ with the settings $(1), and test it with
# the settings $(2). The kernels that the other targets use stay as they are.
define test-variant
	rm -rf build/$@ && mkdir -p build/$@
	cp -R pygsp_fgft tests benchmarks setup.py setup.cfg pyproject.toml README.md \
		LICENSE build/$@
	find build/$@ -name '*.so' -delete
	cd build/$@ && $(1) "$(BIN)/python" setup.py --quiet build_ext --inplace
	cd build/$@ && PYTHONPATH="$$PWD" $(2) $(PYTEST) $(KERNEL_TESTS) $(ARGS)
endef

checked: $(PACKAGE) $(VENV)/.extra-test
	$(call test-variant,PYGSP_FGFT_BOUNDSCHECK=1 PYGSP_FGFT_OPENMP=0)

# Python is not built with the sanitizer, so its runtime is preloaded, along with
# the C++ library whose exceptions it intercepts. Python leaks at exit by design.
# Without --capture=sys, pytest would swallow the report.
ASAN_BUILD = CFLAGS="-fsanitize=address -fno-omit-frame-pointer -g" \
	LDFLAGS=-fsanitize=address
ASAN_RUN = ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1 \
	PYTHONMALLOC=malloc PYTEST_ADDOPTS=--capture=sys \
	LD_PRELOAD="$$($(CC) -print-file-name=libasan.so) libstdc++.so.6"

asan: $(PACKAGE) $(VENV)/.extra-test
	$(call test-variant,$(ASAN_BUILD),$(ASAN_RUN))

clean:
	rm -rf .venv build dist docs/_build *.egg-info
	find pygsp_fgft -name '*.so' -delete

$(VENV)/.created:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 10) or sys.exit( \
		"Python 3.10 or later is needed. Name one: make PYTHON=python3.12 ...")'
	$(PYTHON) -m venv $(VENV)
	@touch $@

$(PACKAGE): $(VENV)/.created setup.py setup.cfg pyproject.toml $(KERNELS)
	@echo "Installing the dependencies and compiling the kernels."
	$(INSTALL) --editable .
	@touch $@

# An extra is installed from its list in setup.cfg, since ".[extra]" would compile
# the kernels again.
$(VENV)/.extra-%: $(VENV)/.created setup.cfg
	@"$(BIN)/python" -c 'import configparser; c = configparser.ConfigParser(); \
		c.read("setup.cfg"); print(c["options.extras_require"]["$*"])' > $@.txt
	$(INSTALL) --requirement $@.txt
	@touch $@
