# Written by `gitcoin workflows`.
#
# Settles the inbox of a ledger with no forge, and publishes its explorer on Pages.
# It stores no secret. It needs GitLab 18.4, a pipeline schedule that a maintainer
# owns, and "Allow Git push requests to the repository" in the job token's settings.
workflow:
  rules:
    - if: $CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH

variables:
  GIT_DEPTH: "0"
  GIT_STRATEGY: clone

default:
  image: golang:1.26
  cache:
    key: gitcoin-tools
    paths: [.cache/gitcoin]
  before_script:
    - tools=$(sh .gitlab/tools.sh "$CI_PROJECT_DIR/.cache")
    - export PATH="$tools:$PATH"
    - git remote set-url origin "$CI_REPOSITORY_URL"

# Exit code 1 is a verdict: a slip was refused, or the site warns of a failed audit.
settle:
  stage: build
  resource_group: ledger
  timeout: 30 minutes
  script:
    - gitcoin settle --push || test $? = 1

# The job token's push starts no pipeline, so this one publishes the new blocks.
publish:
  stage: deploy
  when: always
  resource_group: pages
  timeout: 30 minutes
  script:
    - git fetch --quiet origin "refs/heads/$CI_DEFAULT_BRANCH"
    - update-ledger --repo . --rev FETCH_HEAD --out public || test $? = 1
  pages: true
  artifacts:
    paths: [public]
    expire_in: 1 day
