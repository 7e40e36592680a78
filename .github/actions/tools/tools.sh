#!/usr/bin/env bash
# The two shell steps of action.yml.
set -euo pipefail

cd "$(dirname "$0")/../../.."
bin=$RUNNER_TEMP/gitcoin-tools

# The hash covers all that can change a binary and no ledger file, so a block
# keeps the cache. hashFiles cannot do this: it sees only the workspace.
source_hash() {
	find go.mod go.sum .github/actions/tools cmd docs internal pkg \
		\( -name testdata -o -name node_modules \) -prune -o \
		-type f ! -name '*_test.go' ! -path 'docs/*.md' -print0 |
		LC_ALL=C sort -z | xargs -0 sha256sum | sha256sum | cut -d ' ' -f 1
}

case $1 in
describe)
	hash=$(source_hash)
	case $GITHUB_EVENT_NAME in
	push | schedule | workflow_dispatch) may_save=true ;;
	*) may_save=false ;;
	esac
	printf '%s\n' "key=gitcoin-tools-$RUNNER_OS-$RUNNER_ARCH-$hash" "bin=$bin" "may-save=$may_save" >>"$GITHUB_OUTPUT"
	echo "$bin" >>"$GITHUB_PATH"
	;;
build)
	# With no debugging data, each binary in the cache is almost a third smaller.
	CGO_ENABLED=0 GOWORK=off go build -trimpath -buildvcs=false -gcflags=all=-dwarf=false -ldflags='-s -w' -o "$bin/" "./cmd/$2"
	;;
*)
	echo "usage: tools.sh describe | build COMMAND" >&2
	exit 2
	;;
esac
