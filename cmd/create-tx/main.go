// Command create-tx builds a signed transfer, and opens its pull request.
package main

import (
	"github.com/gitcoin/gitcoin/internal/cli"
	"github.com/gitcoin/gitcoin/internal/command/holder"
)

func main() { cli.Main(holder.CreateTx()) }
