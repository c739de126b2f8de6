# These are the commands of `make test`, written out because Windows has no make.
name: Tests

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
        python: ["3.11", "3.14"]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
          cache: pip
          cache-dependency-path: requirements.lock
      - name: Install the locked versions
        run: |
          python -m pip install --no-deps -r requirements.lock
          python -m pip install --no-deps -e .
      - name: Lint
        if: matrix.os == 'ubuntu-latest' && matrix.python == '3.11'
        run: |
          python -m ruff check .
          python -m ruff format --check .
          python -m mypy
          lint-imports
      - name: Test
        run: python -m pytest -q -n auto --dist worksteal
      # A later Python locks a later NumPy, which draws other numbers than the notebooks show.
      - name: Check the committed notebooks
        if: matrix.python == '3.11'
        run: python -m pytest -q -n auto --dist loadscope --nbval --nbval-current-env notebooks/*.ipynb
