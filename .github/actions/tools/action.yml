name: GitCoin tools
description: >-
  Puts a GitCoin command on the PATH, built from the commit that this action is
  taken from. A ledger that calls it needs no Go source of its own.

inputs:
  command:
    description: The command that the job runs, such as validate-tx.
    required: true

# The cache holds finished binaries, so a hit needs no Go, module or compiler.
# Pull request and comment events may only read it. Runs of the other events
# therefore build every command on a miss, for those to find.
runs:
  using: composite
  steps:
    - id: source
      shell: bash
      run: bash "$GITHUB_ACTION_PATH/tools.sh" describe
    - id: cache
      uses: actions/cache/restore@55cc8345863c7cc4c66a329aec7e433d2d1c52a9 # v6.1.0
      with:
        key: ${{ steps.source.outputs.key }}
        path: ${{ steps.source.outputs.bin }}
    - if: steps.cache.outputs.cache-hit != 'true'
      uses: actions/setup-go@b7ad1dad31e06c5925ef5d2fc7ad053ef454303e # v7.0.0
      with:
        go-version: 1.26.x
        cache: false
    - if: steps.cache.outputs.cache-hit != 'true'
      shell: bash
      run: bash "$GITHUB_ACTION_PATH/tools.sh" build "$COMMAND"
      env:
        COMMAND: ${{ steps.source.outputs.may-save == 'true' && '...' || inputs.command }}
    - if: steps.cache.outputs.cache-hit != 'true' && steps.source.outputs.may-save == 'true'
      uses: actions/cache/save@55cc8345863c7cc4c66a329aec7e433d2d1c52a9 # v6.1.0
      with:
        key: ${{ steps.source.outputs.key }}
        path: ${{ steps.source.outputs.bin }}
