name: CI

on: [push, pull_request]

env:
  CI: ""  # with it set, a test that lacks the OpenFAST reference runs fails, and no runner has them

jobs:
  test:
    runs-on: ubuntu-latest
    strategy:
      matrix:
        python: ["3.11", "3.14"]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - name: Install Wine and MinGW-w64, for 64 and 32 bits
        run: |
          sudo dpkg --add-architecture i386
          sudo apt-get update
          sudo apt-get install -y --no-install-recommends wine wine64 wine32:i386 \
            gcc-mingw-w64-x86-64-win32 gcc-mingw-w64-i686-win32
      - run: env -u CI bash .ci/run

  docs:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: make docs
      - uses: actions/upload-artifact@v4
        with:
          name: docs
          path: docs/_build

  macos-arm:
    runs-on: macos-15
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: env -u CI make test

  # The commands of docs/reference/systems.md. The runner has MinGW-w64's gcc on its PATH.
  windows:
    runs-on: windows-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: python -m pip install --editable ".[test]"
      - run: python -m pip install --no-deps --requirement tests/requirements-no-deps.txt
      - name: Tune and export, in the system's own text encoding
        shell: bash
        run: |
          windtuner tune nrel5mw-paper --out results
          windtuner export results/tuned.yaml --discon results/controller
      - run: python -m pytest --numprocesses auto --maxprocesses 4
        env:
          PYTHONUTF8: "1"  # the tests read their own files without naming an encoding
