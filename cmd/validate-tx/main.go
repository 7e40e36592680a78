// Command validate-tx judges a pull request, offline or as a workflow step.
package main

import (
	"github.com/gitcoin/gitcoin/internal/cli"
	"github.com/gitcoin/gitcoin/internal/cli/stepcmd"
)

func main() { cli.Main(stepcmd.Validate()) }
