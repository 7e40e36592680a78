# Counts the votes on a pull request, and starts settle once they are enough.
name: consensus-check

on:
  issue_comment:
    types: [created, edited, deleted]

permissions: {}

jobs:
  count:
    if: github.event.issue.pull_request && github.ref == format('refs/heads/{0}', github.event.repository.default_branch)
    runs-on: ubuntu-latest
    timeout-minutes: 10
    permissions:
      actions: write # to start settle
      contents: read
      pull-requests: write
      statuses: write
    # A run reads every comment afresh, so the last one stands for any that were dropped.
    concurrency: consensus-check-${{ github.event.issue.number }}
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
          command: consensus-check
      - run: consensus-check
        env:
          GITHUB_TOKEN: ${{ github.token }}
