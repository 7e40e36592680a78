// Command gitcoin-anchor anchors a git history to Bitcoin or Ethereum, and
// verifies a clone against its anchors.
package main

import (
	"context"
	"os"

	"github.com/gitcoin/gitcoin/anchor/internal/cli"
)

// version is set by the linker in a release.
var version string

func main() {
	os.Exit(cli.Run(context.Background(), version, os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}
