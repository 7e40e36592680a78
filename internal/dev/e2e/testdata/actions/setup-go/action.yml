description: Stands in for actions/setup-go. Until it has run, a job finds a go that fails.
inputs:
  go-version: {}
  cache: {}
runs:
  using: composite
  steps:
    - shell: bash
      run: echo "$GO_BIN" >> "$GITHUB_PATH"
