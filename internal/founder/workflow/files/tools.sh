#!/bin/sh
# Written by `gitcoin workflows`.
#
# Prints the folder that has the ledger's commands. It builds them once for each
# version of their source, with git and Go, below the folder that it is given.
set -eu

tools=.

mkdir -p "${1:?name a folder to keep the commands in}/gitcoin"
cache=$(cd "$1/gitcoin" && pwd)
source='go.mod go.sum cmd docs internal pkg'
if [ "$tools" = . ]; then
	# No ledger file is in this hash, so a block keeps the commands.
	commit=HEAD version=$(git ls-tree HEAD $source | git hash-object --stdin)
else
	commit=${tools#*@} version=${tools#*@}
fi

if [ ! -d "$cache/$version" ]; then
	work=$(mktemp -d "$cache/build.XXXXXX")
	trap 'rm -rf "$work"' EXIT
	from=.
	if [ "$tools" != . ]; then
		# Git checks the commit's id, so any mirror will do.
		from=$work/git
		git init --quiet --bare "$from"
		git -C "$from" fetch --quiet --depth 1 -- "${GITCOIN_TOOLS_URL:-https://github.com/${tools%@*}}" "$commit"
	fi
	git -C "$from" archive --output "$work/source.tar" "$commit" $source
	tar -xf "$work/source.tar" -C "$work"
	GOWORK=off go -C "$work" build -buildvcs=false -ldflags='-s -w' -o bin/ ./cmd/gitcoin ./cmd/settle ./cmd/update-ledger
	# One rename, so that no other job meets half of them.
	[ -d "$cache/$version" ] || mv "$work/bin" "$cache/$version"
fi
echo "$cache/$version"
