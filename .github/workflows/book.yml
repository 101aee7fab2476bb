name: Book

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:
  workflow_call:

permissions:
  contents: read

jobs:
  test:
    runs-on: ${{ matrix.system }}
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-latest, windows-latest, macos-latest]
        python: ["3.11", "3.13"]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
          cache: pip
      - run: python -m pip install --no-deps -r requirements.txt
      - run: python -m pip install --no-deps -e .
      - run: python -m pytest -n auto --maxprocesses 4 --dist loadfile
        env:
          OPENBLAS_NUM_THREADS: "1"

  build:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
          cache: pip
      # The weekly run starts cold, so it also shows that the source data can still be downloaded.
      - if: github.event_name != 'schedule'
        uses: actions/cache@v4
        with:
          path: |
            _build/executed
            ~/.cache/fishbook
          key: executed-${{ github.sha }}
          restore-keys: executed-
      - run: make lint check-lock
      - run: .venv/bin/fishbook build --strict --pdf
        env:
          # Compiled models suit only the machine that made them, so they stay out of the cache.
          FISHBOOK_COMPILED: ${{ runner.temp }}/compiled
          FISHBOOK_REPOSITORY: ${{ github.server_url }}/${{ github.repository }}
      - run: make test-site test-reports
      - uses: actions/upload-pages-artifact@v3
        with:
          path: _build/html

  deploy:
    if: github.ref == 'refs/heads/main' && github.event_name != 'pull_request'
    needs: [test, build]
    runs-on: ubuntu-latest
    concurrency: pages
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v4

  # The pages' links to Colab open the site's downloads from this branch.
  notebooks:
    needs: deploy
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v4
      - uses: actions/download-artifact@v4
        with:
          name: github-pages
          path: ${{ runner.temp }}
      - run: |
          git switch --orphan notebooks
          tar -xf "$RUNNER_TEMP/artifact.tar" --strip-components 3 ./_sources/chapters
          git add -- '*.ipynb'
          git -c user.name=github-actions -c user.email=actions@github.com commit -m "Notebooks of $GITHUB_SHA"
          git push --force origin notebooks
