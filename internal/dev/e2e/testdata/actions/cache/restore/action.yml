description: Stands in for actions/cache/restore.
inputs:
  key: {}
  path: {}
outputs:
  cache-hit:
    value: ${{ steps.restore.outputs.hit }}
runs:
  using: composite
  steps:
    - id: restore
      shell: bash
      env:
        ENTRY: ${{ env.STORE }}/cache/${{ inputs.key }}
        FOLDER: ${{ inputs.path }}
      run: |
        if [ -d "$ENTRY" ]; then
          cp -R "$ENTRY" "$FOLDER"
          echo hit=true >> "$GITHUB_OUTPUT"
        fi
