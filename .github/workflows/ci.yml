name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  # The container fixes the versions of clang-format and clang-tidy, whose verdicts vary.
  checks:
    runs-on: ubuntu-latest
    container: debian:12
    timeout-minutes: 30
    steps:
      # The compatibility test takes the first release from the history. Without git, which this
      # image lacks, the checkout would be a tarball.
      - run: |
          apt-get -qq update
          apt-get -qq install --yes --no-install-recommends ca-certificates git
          git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
      - run: bash .ci/run
        env:
          N3P_REQUIRE_HISTORY: 1

  # The README's two commands, as a user without root runs them, on both architectures.
  first-use:
    strategy:
      fail-fast: false
      matrix:
        runner: [ubuntu-24.04, ubuntu-24.04-arm]
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
      - run: scripts/run
      - run: scripts/test -LE large
