// Command gitcoin is what people type: it founds, uses and audits a ledger.
package main

import (
	"github.com/gitcoin/gitcoin/internal/cli"
	"github.com/gitcoin/gitcoin/internal/cli/gitcoin"
)

func main() { cli.Main(gitcoin.Command()) }
