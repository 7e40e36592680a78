# Audits a large ledger in stretches, side by side, and checks that they join
# up from the genesis to the tip. It runs only when someone starts it.
name: audit

on:
  workflow_dispatch:

permissions: {}

jobs:
  plan:
    if: github.ref == format('refs/heads/{0}', github.event.repository.default_branch)
    runs-on: ubuntu-latest
    timeout-minutes: 15
    permissions:
      contents: read
    outputs:
      stretches: ${{ steps.plan.outputs.stretches }}
    steps:
      - uses: actions/checkout@3d3c42e5aac5ba805825da76410c181273ba90b1 # v7.0.1
        with:
          persist-credentials: false
          fetch-depth: 0
          filter: blob:limit=100m # every file, where a sparse checkout alone would fetch none
          sparse-checkout: |
            .github
            cmd
            docs
            internal
            pkg
      - uses: ./.github/actions/tools
        with:
          command: gitcoin
      - id: plan
        shell: bash
        run: gitcoin audit --plan 16 | tr -d ' \n' | sed 's/.*/stretches=&\n/' >> "$GITHUB_OUTPUT"

  stretch:
    needs: plan
    runs-on: ubuntu-latest
    timeout-minutes: 120
    permissions:
      contents: read
    strategy:
      fail-fast: false
      matrix:
        stretch: ${{ fromJSON(needs.plan.outputs.stretches) }}
    steps:
      - uses: actions/checkout@3d3c42e5aac5ba805825da76410c181273ba90b1 # v7.0.1
        with:
          persist-credentials: false
          fetch-depth: 0
          filter: blob:limit=100m # every file, where a sparse checkout alone would fetch none
          sparse-checkout: |
            .github
            cmd
            docs
            internal
            pkg
      - uses: ./.github/actions/tools
        with:
          command: gitcoin
      - shell: bash
        run: gitcoin audit --range "$STRETCH" --json | tee "$RUNNER_TEMP/stretch-$STRETCH.json"
        env:
          STRETCH: ${{ matrix.stretch }}
      - if: ${{ !cancelled() }}
        uses: actions/upload-artifact@043fb46d1a93c77aae656e7c1c64a875d1fc6a0a # v7.0.1
        with:
          name: stretch-${{ matrix.stretch }}
          path: ${{ runner.temp }}/stretch-${{ matrix.stretch }}.json

  join:
    needs: [plan, stretch]
    if: ${{ !cancelled() && needs.plan.result == 'success' }}
    runs-on: ubuntu-latest
    timeout-minutes: 15
    permissions:
      contents: read
    steps:
      - uses: actions/checkout@3d3c42e5aac5ba805825da76410c181273ba90b1 # v7.0.1
        with:
          persist-credentials: false
          fetch-depth: 0
          filter: blob:limit=100m # every file, where a sparse checkout alone would fetch none
          sparse-checkout: |
            .github
            cmd
            docs
            internal
            pkg
      - uses: ./.github/actions/tools
        with:
          command: gitcoin
      - uses: actions/download-artifact@3e5f45b2cfb9172054b4087a40e8e0b5a5461e7c # v8.0.1
        with:
          pattern: stretch-*
          merge-multiple: true
          path: ${{ runner.temp }}/reports
      - run: gitcoin audit --join "$RUNNER_TEMP/reports"
