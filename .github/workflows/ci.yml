# Tests the tools. It runs a pull request's code, and so has a token that can only read.
name: ci

on:
  push:
    branches: ["**"]
    paths-ignore: [utxo/**, validators/**, genesis/**, block.json]
  pull_request:
    paths-ignore: [utxo/**, validators/**, genesis/**, block.json]

permissions: {}

jobs:
  test:
    if: github.event_name == 'pull_request' || github.ref == format('refs/heads/{0}', github.event.repository.default_branch)
    runs-on: ubuntu-latest
    timeout-minutes: 45
    permissions:
      contents: read
    concurrency:
      group: ci-${{ github.ref }}
      cancel-in-progress: true
    steps:
      - uses: actions/checkout@3d3c42e5aac5ba805825da76410c181273ba90b1 # v7.0.1
        with:
          persist-credentials: false
      - uses: actions/setup-go@b7ad1dad31e06c5925ef5d2fc7ad053ef454303e # v7.0.0
        with:
          go-version: 1.26.x
      - run: bash .ci/run
