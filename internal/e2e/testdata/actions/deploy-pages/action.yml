description: Stands in for actions/deploy-pages, and needs the same permissions.
runs:
  using: composite
  steps:
    - shell: bash
      run: |
        grants=GRANTS_$GITHUB_JOB
        [[ ${!grants} == *id-token:write*pages:write* ]]
        rm -rf "$STORE/site"
        mv "$ARTIFACTS/github-pages" "$STORE/site"
