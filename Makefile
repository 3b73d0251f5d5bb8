# Each target sets up what it needs in .venv. Python 3.11 or newer: make PYTHON=python3.12 demo
PYTHON ?= python3
BIN := .venv/bin
# Four workers even on two cores: the browser tests mostly wait for audio to end.
PYTEST := $(BIN)/pytest --numprocesses 4 --dist loadfile --no-loadscope-reorder

.PHONY: demo test test-rest check docs results

demo: .venv/.product
	@trap : INT; $(BIN)/escucha demo $(if $(PORT),--port $(PORT)) && printf '%s\n' '' \
	  'escucha is not on your PATH. Call it as $(BIN)/escucha, or first run: . $(BIN)/activate'

test: .venv/.dev
	@$(BIN)/python -m compileall -q harness synth webtest
	$(PYTEST) -m 'not asr and not slow'

# The tests that `make test` leaves out.
test-rest: .venv/.dev .venv/.asr
	$(PYTEST) -m 'asr or slow'

check: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The references of commands and of the study file's keys, from their definitions.
docs: .venv/.product
	$(BIN)/python -m docs.generate_commands
	$(BIN)/python -m docs.generate_keys

# The experiments in results/, and the README's table and figure. They need espeak-ng and MBROLA.
results: .venv/.asr
	$(BIN)/python -m benchmarks.experiments

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.product: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	@touch $@

.venv/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	@touch $@ .venv/.product

# The release of PyTorch that the results were made with.
.venv/.asr: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet torch==2.13.0 --editable '.[asr]'
	@touch $@ .venv/.product
