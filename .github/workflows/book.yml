# This workflow has been linted, but it has not run on GitHub.
# To deploy, set the repository's Pages source to "GitHub Actions".
name: Book

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    # Debian has the chromium package that the browser tests use.
    container: python:3.11-bookworm
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - run: git config --global --add safe.directory '*'
      - run: bash .ci/run
      # The site carries the PDF, which `make pdf` has written beside its pages.
      - run: ls _build/html/*.pdf
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _build/html
      - uses: actions/upload-artifact@v7
        with:
          name: notebooks
          path: _build/notebooks

  # These follow the README's commands without make. Nothing waits for them, and neither
  # system has been tried.
  systems:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    env:
      OMP_NUM_THREADS: "1"
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: actions/setup-python@v7
        with:
          python-version: "3.13"
      - run: python -m pip install -c pins.txt -e ".[lab,test]"
      - run: minloss book .
      - run: minloss lab "${{ runner.temp }}/chapters" --no-open
      - run: python -m pytest -q -n 2 --dist loadscope

  # Colab opens only files that are in a repository. This job owns the branch `notebooks`.
  notebooks:
    if: github.event_name == 'push'
    needs: test
    runs-on: ubuntu-latest
    concurrency: notebooks
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v8
        with:
          name: notebooks
      - env:
          TOKEN: ${{ github.token }}
        run: |
          git init -q -b notebooks
          git add .
          git -c user.name=minloss -c user.email= commit -q -m "Notebooks for readers, from $GITHUB_SHA"
          git push -f "https://x-access-token:$TOKEN@github.com/$GITHUB_REPOSITORY" notebooks

  deploy:
    if: github.event_name == 'push'
    needs: test
    runs-on: ubuntu-latest
    concurrency: pages
    permissions:
      id-token: write
      pages: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v5
