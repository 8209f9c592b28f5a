name: Test

on:
  pull_request:
  push:
    branches: [main]

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    env:
      # The tests read and write their own files as UTF-8. The step "Demo" runs without this.
      PYTHONUTF8: "1"
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      - run: python -m pip install --requirement requirements.lock
      - run: python -m pip install --constraint requirements.lock --editable .
      # In each system's own shell, which on Windows expands no wildcard.
      - name: Demo
        run: nexus-validate demo -o out/demo
        env:
          PYTHONUTF8: "0"
      - run: nexus-validate check datapackages/kenya-*
      - name: The action
        uses: ./
        with:
          paths: datapackages
      - run: python -m pytest --numprocesses auto
