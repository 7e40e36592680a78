# Lands approved pull requests and slips as blocks. This is the only job that
# writes to the ledger. A run that leaves work over starts the next. The schedule,
# which GitHub may run hours late, is only for what a lost event left behind.
name: settle

on:
  workflow_dispatch:
  push:
  issues:
    types: [opened, edited, reopened]
  issue_comment:
    types: [created, edited, deleted]
  schedule:
    - cron: "17,47 * * * *"

permissions: {}

jobs:
  sweep:
    # Of issues and comments, only those of an open slip start the job.
    if: >-
      github.event_name == 'schedule' ||
      github.ref == format('refs/heads/{0}', github.event.repository.default_branch) &&
      (!github.event.issue || !github.event.issue.pull_request &&
      github.event.issue.state == 'open' && contains(github.event.issue.body, 'GITCOIN_SLIP'))
    runs-on: ubuntu-latest
    timeout-minutes: 30
    permissions:
      actions: write # to start update-pages and itself, as this token's pushes start nothing
      contents: write
      issues: write # to answer slips, and tell the maintainers of a failed history
      pull-requests: write
      statuses: write
    # A run sweeps all proposals, so the last one stands for any that were dropped.
    concurrency: settle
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
          command: settle
      - run: settle
        env:
          GITHUB_TOKEN: ${{ github.token }}
          GITCOIN_SITE: ${{ vars.GITCOIN_SITE }}
