# Written by `gitcoin workflows`.
#
# Starts settle, for the votes on pull requests and for what has expired. It does
# not settle by itself, since a block cancels every scheduled run.
name: wake

on:
  schedule:
    - cron: "*/5 * * * *"

jobs:
  wake:
    runs-on: gitcoin
    timeout-minutes: 5
    steps:
      - run: >-
          echo "Authorization: Bearer $TOKEN" |
          curl --silent --show-error --fail --header @- --header 'Content-Type: application/json' --data "$BODY"
          "$GITHUB_API_URL/repos/$GITHUB_REPOSITORY/actions/workflows/settle.yml/dispatches"
        env:
          TOKEN: ${{ github.token }}
          BODY: '{"ref": ${{ toJSON(github.ref) }}}'
