# Each target sets up what it needs, in a virtual environment of its own.
PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: demo test test-heavy test-languages test-environments test-survey lint reports survey check-reports schemas pictures benchmarks

demo: $(VENV)/core.stamp
	@echo "The paper's two-scan algorithm is wrong at the border of a BCC box. The fuzzer should find that:"
	@$(BIN)/chamfer-verify fuzz two-scan --mask bcc:13,15 --seed 1 --effort quick; test $$? -eq 1

test: $(VENV)/dev.stamp
	$(BIN)/pytest -n auto -m "not heavy and not languages and not environments and not survey"

# Other libraries and programs, a browser, a Dask cluster, large images, and many whole runs.
test-heavy: $(VENV)/dev.stamp
	$(BIN)/pytest -n auto -m heavy

# The adapters of init and of examples/, and the GitHub Action. A missing toolchain skips its tests,
# unless REQUIRE_TOOLCHAINS is set.
test-languages: $(VENV)/dev.stamp
	$(BIN)/pytest -n auto -m languages

# The built-in targets whose libraries are too large for the dev extra.
test-survey: $(VENV)/survey.stamp
	$(BIN)/pytest -n auto -m survey

# --python, with real environments that have nothing of ours. The oldest comes from conda-forge.
ENVIRONMENTS = build/environments
test-environments: $(VENV)/dev.stamp $(ENVIRONMENTS)/opencv-4.7.stamp $(ENVIRONMENTS)/oldest.stamp
	$(BIN)/pytest -n auto -m environments

$(ENVIRONMENTS)/opencv-4.7.stamp:
	$(PYTHON) -m venv --clear $(basename $@)
	$(basename $@)/bin/python -m pip install --quiet 'numpy<2' opencv-python-headless==4.7.0.72
	touch $@

$(ENVIRONMENTS)/oldest.stamp:
	micromamba create --yes --quiet --prefix $(abspath $(basename $@)) \
	  --override-channels --channel conda-forge python=3.7.0 numpy=1.15
	touch $@

# Each dependency at its lower bound, with the tests that lean most on it.
LOWEST = $(VENV)/lowest
LOWEST_TESTS = tests/test_promises.py tests/lattices/files tests/lattices/transform/test_kernels.py \
	$(addprefix tests/verify/, cases check cli oracle report/test_foreign_text.py report/test_plots.py \
		report/test_pages.py::test_each_step_shows_that_slice_of_both_maps proofs/test_certify.py \
		proofs/test_obligations.py::test_each_file_has_variables_and_cvc5_gives_its_answer \
		proofs/test_lemmas.py targets/test_builtin.py targets/test_exchange.py \
		targets/test_libraries.py::test_each_call_is_right_on_an_ordinary_image)

.PHONY: test-lowest
# An older msgspec writes the same schemas in another order. Old libraries warn about each other.
test-lowest: $(LOWEST)/dev.stamp
	$(LOWEST)/bin/pytest -n auto --disable-warnings -k "not shipped_schemas" $(LOWEST_TESTS)

$(LOWEST)/dev.stamp: pyproject.toml .ci/lowest.py
	$(PYTHON) -m venv --clear $(LOWEST)
	$(LOWEST)/bin/python .ci/lowest.py > $(LOWEST)/pins.txt
	$(LOWEST)/bin/python -m pip install --quiet --requirement $(LOWEST)/pins.txt --editable '.[dev]'
	touch $@

lint: $(VENV)/dev.stamp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

reports: $(VENV)/survey.stamp
	$(BIN)/python -m verify.audit.publish audit reports
	rm -rf build/survey
	$(MAKE) survey

# Only reports/peers.md, with the runs that build/survey has. Delete a library's folder there to run it again.
JOBS ?= 2
survey: $(VENV)/survey.stamp
	$(BIN)/python -m verify.audit.publish peers reports --keep build/survey --jobs $(JOBS)

# The survey of other libraries follows their versions, so only the audit must be current.
check-reports: $(VENV)/dev.stamp
	$(BIN)/python -m verify.audit.publish audit build/reports
	diff reports/paper.md build/reports/paper.md
	diff reports/masks.md build/reports/masks.md

schemas: $(VENV)/dev.stamp
	$(BIN)/python -m verify.schemas

pictures: $(VENV)/dev.stamp
	$(BIN)/python docs/pictures/draw.py

benchmarks: $(VENV)/survey.stamp
	$(BIN)/python benchmarks/speed.py
	$(BIN)/python benchmarks/commands.py
	$(BIN)/python benchmarks/small_images.py
	$(BIN)/python benchmarks/servers.py

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/core.stamp: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/dev.stamp: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@

$(VENV)/survey.stamp: $(VENV)/dev.stamp
	$(BIN)/python -m pip install --quiet --editable '.[survey]'
	touch $@
