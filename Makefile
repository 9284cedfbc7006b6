VENV ?= .venv

.PHONY: test quick docs
# The tests already use every core, so the idle threads of NumPy's BLAS would only spin in their way.
PYTEST = OPENBLAS_NUM_THREADS=1 $(VENV)/bin/pytest --numprocesses auto --maxprocesses 4 --dist worksteal

test: $(VENV)/.test
	$(PYTEST)

quick: $(VENV)/.test
	$(PYTEST) -m "not slow" $$(grep -v '^#' tests/quick.txt)

docs: $(VENV)/.docs
	$(VENV)/bin/sphinx-build -W --keep-going -q docs docs/_build

$(VENV)/.docs: pyproject.toml
	python3 -m venv $(VENV)
	$(VENV)/bin/pip install --quiet --editable '.[docs]'
	touch $@

# The wind-energy packages that the tests compare with come without their many dependencies.
# The older ROSCO has no wheel for every system, and its tests skip without it.
$(VENV)/.test: pyproject.toml tests/requirements-no-deps.txt
	python3 -m venv $(VENV)
	$(VENV)/bin/pip install --quiet --editable '.[test]'
	$(VENV)/bin/pip install --quiet --no-deps --requirement tests/requirements-no-deps.txt
	-$(VENV)/bin/pip install --quiet --no-deps --only-binary :all: --upgrade --target $(VENV)/rosco-2.9 rosco==2.9.5
	touch $@
