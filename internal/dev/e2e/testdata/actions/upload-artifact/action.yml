description: Stands in for actions/upload-artifact, which takes each name once.
inputs:
  name: {}
  path: {}
runs:
  using: composite
  steps:
    - shell: bash
      env:
        NAME: ${{ inputs.name }}
        FILE: ${{ inputs.path }}
      run: |
        mkdir "$ARTIFACTS/$NAME"
        cp "$FILE" "$ARTIFACTS/$NAME"
