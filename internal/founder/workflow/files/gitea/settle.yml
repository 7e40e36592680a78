# Written by `gitcoin workflows`.
#
# Judges pull requests and slips, and lands the approved ones as blocks. This is
# the one job that gets the bot's token. It clones the default branch, whatever
# the event, and reads a pull request's commits as data.
name: settle

# Neither a push nor the schedule starts it: a push to the default branch cancels
# the runs of both, so its own block would.
on:
  workflow_dispatch:
  pull_request_target:
    types: [opened, edited, synchronize, reopened]
  issues:
    types: [opened, edited, reopened]
  issue_comment:
    types: [created, edited, deleted]

jobs:
  sweep:
    # A comment on a fork's pull request gets no secret, so it waits for wake.yml.
    if: >-
      github.event_name == 'workflow_dispatch' ||
      github.actor != vars.GITCOIN_BOT &&
      (!github.event.issue || !github.event.issue.pull_request &&
      github.event.issue.state == 'open' && contains(github.event.issue.body, 'GITCOIN_SLIP'))
    runs-on: gitcoin
    timeout-minutes: 30
    steps:
      - run: git clone --quiet --single-branch --no-checkout "$GITHUB_SERVER_URL/$GITHUB_REPOSITORY.git" .
        env:
          GIT_CONFIG_COUNT: 1
          GIT_CONFIG_KEY_0: http.${{ github.server_url }}/${{ github.repository }}.git.extraHeader
          GIT_CONFIG_VALUE_0: "Authorization: Bearer ${{ github.token }}"
      - run: git checkout HEAD -- .gitea
      - run: sh .gitea/tools.sh "$HOME/.cache" >> "$GITHUB_PATH"
        env:
          GITCOIN_TOOLS_URL: ${{ vars.GITCOIN_TOOLS_URL }}
      - run: settle
        env:
          GITEA_TOKEN: ${{ secrets.GITCOIN_BOT_TOKEN }}
          GITCOIN_SITE: ${{ vars.GITCOIN_SITE }}
