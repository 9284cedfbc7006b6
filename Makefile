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
# Of ROSCO they use only the library and the decks, so the wheel for another Python serves as well.
# The older ROSCO has no wheel for every system, and its tests skip without it.
ANY_WHEEL = $(VENV)/bin/pip install --quiet --no-deps --only-binary :all: --python-version 3.11
PACKAGES = $$($(VENV)/bin/python -c 'import sysconfig; print(sysconfig.get_path("platlib"))')
$(VENV)/.test: pyproject.toml tests/requirements-no-deps.txt
	python3 -m venv $(VENV)
	$(VENV)/bin/pip install --quiet --editable '.[test]'
	$(VENV)/bin/pip install --quiet --no-deps --requirement tests/requirements-no-deps.txt
	test -d "$(PACKAGES)/rosco" || $(ANY_WHEEL) --target "$(PACKAGES)" rosco==2.10.6
	-$(ANY_WHEEL) --upgrade --target $(VENV)/rosco-2.9 rosco==2.9.5
	touch $@
