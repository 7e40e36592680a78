package auditcmd

import (
	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/internal/cli"
)

func anchorCommand() *cobra.Command {
	return cli.Companion(&cobra.Command{
		Use:   "anchor",
		Short: "Anchor the history on Bitcoin or Ethereum, with gitcoin-anchor",
		Long: `Runs gitcoin-anchor with the arguments that follow. It is a program of its own,
so that nothing else here depends on the libraries of those chains.`,
		Example: "  gitcoin anchor bitcoin verify --offline .well-known/txo/txo.json",
	}, "gitcoin-anchor", "in a checkout of these tools, run `go install -C anchor ./cmd/gitcoin-anchor`")
}
