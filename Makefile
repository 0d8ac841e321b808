PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin

SOURCES := $(sort $(shell find *.py py.typed analytic cli figures fitting models papers sensitivity stochastic validation \
	-type f -not -path '*/__pycache__/*'))
# The editable install links each file, so it is made again whenever the list of files changes.
INSTALLED := $(VENV)/installed-$(firstword $(shell echo $(SOURCES) | cksum))
export YEARCLASS_CACHE := $(CURDIR)/$(VENV)/cache

.PHONY: demo test lint bench install clean

demo: install
	$(BIN)/python examples/demo.py out

test: install
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal

lint: install $(VENV)/linters
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	cd $(VENV) && bin/mypy --config-file ../pyproject.toml --package yearclass
	$(BIN)/lint-imports

# The peers live in an environment of their own. Name jobs to run only those: make bench JOBS=rice
bench:
	test -d $(VENV)-bench || $(PYTHON) -m venv $(VENV)-bench
	$(VENV)-bench/bin/pip install --quiet --requirement benchmarks/peers.txt
	rm -rf build/lib
	$(VENV)-bench/bin/pip install --quiet .
	$(VENV)-bench/bin/python benchmarks/run.py $(JOBS)

install: $(INSTALLED)

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("yearclass needs Python 3.11 or later; name one, as in: make demo PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)

$(INSTALLED): pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[test]' --config-settings editable_mode=strict
	@rm -f $(VENV)/installed-*
	@touch $@

$(VENV)/linters: pyproject.toml | $(INSTALLED)
	$(BIN)/pip install --quiet --editable '.[lint]' --config-settings editable_mode=strict
	@touch $@

clean:
	rm -rf $(VENV) $(VENV)-bench build dist out *.egg-info
