# Written by `gitcoin workflows`.
#
# Audits the ledger, and puts ledger.json and the explorer on the branch pages. If
# the audit fails, the site goes out with a warning on it and the run ends red.
name: update-pages

on:
  workflow_dispatch:
  push:

jobs:
  publish:
    if: github.ref == format('refs/heads/{0}', github.event.repository.default_branch)
    runs-on: gitcoin
    timeout-minutes: 30
    env:
      GIT_CONFIG_COUNT: 1
      GIT_CONFIG_KEY_0: http.${{ github.server_url }}/${{ github.repository }}.git.extraHeader
      GIT_CONFIG_VALUE_0: "Authorization: Bearer ${{ github.token }}"
    steps:
      - run: git clone --quiet --single-branch --no-checkout "$GITHUB_SERVER_URL/$GITHUB_REPOSITORY.git" .
      - run: git checkout HEAD -- .gitea
      - run: sh .gitea/tools.sh "$HOME/.cache" >> "$GITHUB_PATH"
        env:
          GITCOIN_TOOLS_URL: ${{ vars.GITCOIN_TOOLS_URL }}
      - run: update-ledger --repo . --push pages --repository-url "$REPOSITORY_URL"
        env:
          REPOSITORY_URL: ${{ github.event.repository.html_url }} # a runner may know the server by an inner name
