// Command consensus-check counts a pull request's votes, as a workflow step.
package main

import (
	"github.com/gitcoin/gitcoin/internal/cli"
	"github.com/gitcoin/gitcoin/internal/cli/stepcmd"
)

func main() { cli.Main(stepcmd.Consensus()) }
