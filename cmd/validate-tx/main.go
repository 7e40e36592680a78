// Command validate-tx judges a pull request, offline or as a workflow step.
package main

import (
	"github.com/gitcoin/gitcoin/internal/cli"
	"github.com/gitcoin/gitcoin/internal/command/steps"
)

func main() { cli.Main(steps.Validate()) }
