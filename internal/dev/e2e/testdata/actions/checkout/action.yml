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
        token=TOKEN_$GITHUB_JOB
        export GIT_CONFIG_COUNT=1 GIT_CONFIG_KEY_0=http.extraHeader
        export GIT_CONFIG_VALUE_0="Authorization: Basic $(printf 'x-access-token:%s' "${!token}" | base64 | tr -d '\n')"
        git init --quiet .
        git remote add origin "$GITHUB_SERVER_URL/$GITHUB_REPOSITORY"
        wanted=(--depth="${DEPTH:-1}" origin "+$GITHUB_SHA:refs/remotes/origin/${GITHUB_REF#refs/heads/}")
        if [ "$DEPTH" = 0 ]; then wanted=(origin '+refs/heads/*:refs/remotes/origin/*'); fi
        git fetch --quiet --no-tags --filter="${FILTER:-blob:none}" "${wanted[@]}"
        git sparse-checkout set $FOLDERS
        git checkout --quiet --force -B "${GITHUB_REF#refs/heads/}" "$GITHUB_SHA"
