// Command update-ledger audits a ledger, and writes ledger.json and the explorer.
package main

import (
	"github.com/gitcoin/gitcoin/internal/cli"
	"github.com/gitcoin/gitcoin/internal/cli/sitecmd"
)

func main() { cli.Main(sitecmd.UpdateLedger()) }
