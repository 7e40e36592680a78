package gitcoin

import (
	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/internal/cli"
)

func zkCommand() *cobra.Command {
	return cli.Companion(&cobra.Command{
		Use:   "zk",
		Short: "Prove that you signed commits without saying who you are, with gitcoin-zk",
		Long: `Runs gitcoin-zk with the arguments that follow. It is a program of its own, so
that no workflow step links the library for ring signatures.`,
		Example: "  gitcoin zk survey",
	}, "gitcoin-zk", "take it from the release's archive, or in a checkout of these tools run `go install ./cmd/gitcoin-zk`")
}
