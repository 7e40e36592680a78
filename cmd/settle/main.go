// Command settle lands approved pull requests in blocks, as a workflow step.
package main

import (
	"github.com/gitcoin/gitcoin/internal/cli"
	"github.com/gitcoin/gitcoin/internal/cli/stepcmd"
)

func main() { cli.Main(stepcmd.Settle()) }
