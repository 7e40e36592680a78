description: Stands in for actions/upload-pages-artifact, which drops dotfiles unless told not to.
inputs:
  path: {}
  include-hidden-files: {}
runs:
  using: composite
  steps:
    - shell: bash
      env:
        FOLDER: ${{ inputs.path }}
        HIDDEN: ${{ inputs.include-hidden-files }}
      run: |
        cp -R "$FOLDER" "$ARTIFACTS/github-pages"
        [ "$HIDDEN" = true ] || rm -rf "$ARTIFACTS"/github-pages/.[!.]*
