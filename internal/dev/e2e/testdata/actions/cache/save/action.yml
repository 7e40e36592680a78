description: Stands in for actions/cache/save, and fails for the events that may only read.
inputs:
  key: {}
  path: {}
runs:
  using: composite
  steps:
    - shell: bash
      env:
        ENTRY: ${{ env.STORE }}/cache/${{ inputs.key }}
        FOLDER: ${{ inputs.path }}
      run: |
        case $GITHUB_EVENT_NAME in pull_request_target | issue_comment) exit 1 ;; esac
        mkdir -p "$STORE/cache"
        cp -R "$FOLDER" "$ENTRY"
