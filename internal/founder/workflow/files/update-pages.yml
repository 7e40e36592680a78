# Audits the ledger, and publishes ledger.json and the explorer. If the audit
# fails, the site goes out with a warning on it and the run ends red.
name: update-pages

on:
  workflow_dispatch:
  push:

permissions: {}

# By ref, so that a push to another branch cannot displace a waiting run.
concurrency: update-pages-${{ github.ref }}

jobs:
  build:
    if: github.ref == format('refs/heads/{0}', github.event.repository.default_branch)
    runs-on: ubuntu-latest
    timeout-minutes: 30
    permissions:
      actions: write # to start again, if GitHub ran this on a commit before the tip
      contents: read
    outputs:
      upload: ${{ steps.upload.outcome }}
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
          command: update-ledger
      - id: ledger
        run: update-ledger --out "$RUNNER_TEMP/site"
        env:
          GITHUB_TOKEN: ${{ github.token }}
      - id: upload
        if: ${{ !cancelled() && steps.ledger.outputs.site == 'true' }}
        uses: actions/upload-pages-artifact@fc324d3547104276b827a68afc52ff2a11cc49c9 # v5.0.0
        with:
          path: ${{ runner.temp }}/site
          include-hidden-files: true # for .well-known

  deploy:
    needs: build
    if: ${{ !cancelled() && needs.build.outputs.upload == 'success' }}
    runs-on: ubuntu-latest
    timeout-minutes: 40
    permissions:
      id-token: write
      pages: write
    environment:
      name: github-pages
      url: ${{ steps.first.outputs.page_url || steps.second.outputs.page_url || steps.third.outputs.page_url }}
    # A deploy fails now and then, and passes when it is tried again.
    steps:
      - id: first
        continue-on-error: true
        uses: actions/deploy-pages@cd2ce8fcbc39b97be8ca5fce6e763baed58fa128 # v5.0.0
        with:
          reporting_interval: 15000 # each look is one of the ledger's requests
      - if: steps.first.outcome == 'failure'
        run: sleep 60
      - id: second
        if: steps.first.outcome == 'failure'
        continue-on-error: true
        uses: actions/deploy-pages@cd2ce8fcbc39b97be8ca5fce6e763baed58fa128 # v5.0.0
        with:
          reporting_interval: 15000
      - if: steps.second.outcome == 'failure'
        run: sleep 180
      - id: third
        if: steps.second.outcome == 'failure'
        uses: actions/deploy-pages@cd2ce8fcbc39b97be8ca5fce6e763baed58fa128 # v5.0.0
        with:
          reporting_interval: 15000
