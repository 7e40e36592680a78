description: Stands in for actions/download-artifact.
inputs:
  pattern: {}
  merge-multiple: {}
  path: {}
runs:
  using: composite
  steps:
    - shell: bash
      env:
        PATTERN: ${{ inputs.pattern }}
        MERGE: ${{ inputs.merge-multiple }}
        FOLDER: ${{ inputs.path }}
      run: |
        test "$MERGE" = true
        mkdir -p "$FOLDER"
        cp "$ARTIFACTS"/$PATTERN/* "$FOLDER"
