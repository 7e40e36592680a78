# Judges a pull request. Only the default branch is checked out and run: the
# step reads the pull request's commits as data.
name: validate-tx

on:
  pull_request_target:
    types: [opened, edited, synchronize, reopened, ready_for_review]

permissions: {}

jobs:
  judge:
    if: github.ref == format('refs/heads/{0}', github.event.repository.default_branch)
    runs-on: ubuntu-latest
    timeout-minutes: 10
    permissions:
      actions: write # to start settle, for what needs no further comment
      contents: read
      pull-requests: write
      statuses: write
    # A run reads the pull request afresh, so the last one stands for any that were dropped.
    concurrency: validate-tx-${{ github.event.pull_request.number }}
    steps:
      - uses: actions/checkout@3d3c42e5aac5ba805825da76410c181273ba90b1 # v7.0.1
        with:
          persist-credentials: false
          filter: blob:none # and one commit: the step fetches what else it reads
          sparse-checkout: |
            .github
            cmd
            docs
            internal
            pkg
            validators
      - uses: ./.github/actions/tools
        with:
          command: validate-tx
      - run: validate-tx
        env:
          GITHUB_TOKEN: ${{ github.token }}
