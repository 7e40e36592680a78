description: Stands in for actions/checkout, on the same commit and with the same fetch.
inputs:
  persist-credentials: {}
  fetch-depth: {}
  filter: {}
  sparse-checkout: {}
runs:
  using: composite
  steps:
    - shell: bash
      env:
        DEPTH: ${{ inputs.fetch-depth }}
        FILTER: ${{ inputs.filter }}
        FOLDERS: ${{ inputs.sparse-checkout }}
      run: |
        test "$DEPTH" = 0
        token=TOKEN_$GITHUB_JOB
        export GIT_CONFIG_COUNT=1 GIT_CONFIG_KEY_0=http.extraHeader
        export GIT_CONFIG_VALUE_0="Authorization: Basic $(printf 'x-access-token:%s' "${!token}" | base64 | tr -d '\n')"
        git init --quiet .
        git remote add origin "$GITHUB_SERVER_URL/$GITHUB_REPOSITORY"
        git fetch --quiet --no-tags --filter="${FILTER:-blob:none}" origin '+refs/heads/*:refs/remotes/origin/*'
        git sparse-checkout set $FOLDERS
        git checkout --quiet --force -B "${GITHUB_REF#refs/heads/}" "$GITHUB_SHA"
