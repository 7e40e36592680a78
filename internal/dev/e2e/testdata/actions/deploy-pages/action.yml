description: Stands in for actions/deploy-pages, and needs the same permissions.
inputs:
  reporting_interval: {}
runs:
  using: composite
  steps:
    - shell: bash
      run: |
        grants=GRANTS_$GITHUB_JOB
        [[ ${!grants} == *id-token:write*pages:write* ]]
        if rm "$STORE/fail-one-deploy" 2>/dev/null; then exit 1; fi
        rm -rf "$STORE/site"
        mv "$ARTIFACTS/github-pages" "$STORE/site"
