// Command gitcoin-zk proves that you signed commits, without saying who you are.
package main

import (
	"github.com/gitcoin/gitcoin/internal/cli"
	"github.com/gitcoin/gitcoin/internal/cli/zkcmd"
)

func main() { cli.Main(zkcmd.Command()) }
