// Command expire-tx closes transfers that were not approved in time, as a workflow step.
package main

import (
	"github.com/gitcoin/gitcoin/internal/cli"
	"github.com/gitcoin/gitcoin/internal/cli/stepcmd"
)

func main() { cli.Main(stepcmd.Expire()) }
