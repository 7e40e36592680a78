# Closes the transfers and slips that have not landed in time. The other workflows
# close those that they meet, so nothing lands late if this one does not run.
name: expire-tx

on:
  workflow_dispatch:
  schedule:
    - cron: "23 */6 * * *"

permissions: {}

jobs:
  expire:
    if: github.event_name == 'schedule' || github.ref == format('refs/heads/{0}', github.event.repository.default_branch)
    runs-on: ubuntu-latest
    timeout-minutes: 20
    permissions:
      contents: read
      issues: write # to close slips
      pull-requests: write
      statuses: write # to turn the merge button off
    concurrency: expire-tx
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
          command: expire-tx
      - run: expire-tx
        env:
          GITHUB_TOKEN: ${{ github.token }}
