PYTHON ?= python3
BIN := .venv/bin

# Without cached bytecode, each process that a test starts compiles numpy and numba again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test check quick-tests lint warm-up fuzz

demo: .venv/.installed
	$(BIN)/semdec build examples/home.yml -o home.semdec
	@echo "These recordings are synthetic speech, made with flite."
	$(BIN)/semdec decode home.semdec examples/dim.wav examples/dont.wav

test: .venv/.installed-dev
	$(MAKE) --jobs 2 lint warm-up
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder

# Lint, and the tests that are not marked slow.
check: .venv/.installed-dev
	$(MAKE) --jobs 2 lint quick-tests

quick-tests: .venv/.installed-dev
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses 2 --dist loadfile -m "not slow"

lint: .venv/.installed-dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

# Fetches the weights and compiles kernels and imports once, rather than in each of pytest's workers.
warm-up: .venv/.installed-dev
	$(BIN)/semdec build examples/home.yml -o .venv/home.semdec
	$(BIN)/pytest --collect-only -qqq --disable-warnings

fuzz: .venv/.installed-dev
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest tests/fuzz --numprocesses 2 --hypothesis-profile long

.venv/.installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	@touch $@

.venv/.installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --no-compile --editable '.[dev]'
	@touch $@

$(BIN)/pip:
	$(PYTHON) -m venv .venv
