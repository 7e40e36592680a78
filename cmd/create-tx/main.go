// Command create-tx builds a signed transfer, and opens its pull request.
package main

import (
	"github.com/gitcoin/gitcoin/internal/cli"
	"github.com/gitcoin/gitcoin/internal/cli/walletcmd"
)

func main() { cli.Main(walletcmd.CreateTx()) }
