# Replies to a comment that says /tip or /bounty with the link that pays it, and
# tells a bounty's arbiter when its issue is closed. It moves no coin, holds no
# secret, and runs nothing of a pull request's.
name: answer-tip

on:
  issue_comment:
    types: [created]
  issues:
    types: [closed]

permissions: {}

jobs:
  answer:
    if: >-
      (github.event_name == 'issues' && !contains(github.event.issue.body, 'GITCOIN_SLIP') ||
      (contains(github.event.comment.body, '/tip') || contains(github.event.comment.body, '/bounty')) &&
      github.event.comment.user.type != 'Bot') &&
      github.ref == format('refs/heads/{0}', github.event.repository.default_branch)
    runs-on: ubuntu-latest
    timeout-minutes: 10
    permissions:
      contents: read
      issues: write
      pull-requests: write
    # Of two runs for one comment or closed issue, the second finds the first one's reply.
    concurrency: answer-tip-${{ github.event.issue.number }}-${{ github.event.comment.id }}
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
          command: gitcoin
      - run: gitcoin answer-tip
        env:
          GITHUB_TOKEN: ${{ github.token }}
          GITCOIN_SITE: ${{ vars.GITCOIN_SITE }}
