// Package root assembles the command gitcoin.
package root

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/internal/command/auditor"
	"github.com/gitcoin/gitcoin/internal/command/founder"
	"github.com/gitcoin/gitcoin/internal/command/holder"
	"github.com/gitcoin/gitcoin/internal/command/viewer"
)

// Command returns gitcoin, with all its commands.
func Command() *cobra.Command {
	cobra.EnableCommandSorting = false
	root := &cobra.Command{
		Use:  "gitcoin",
		Long: "A token ledger that lives in a GitHub repository. A coin is a file, and a\ntransfer is a signed pull request.",
		Example: `  gitcoin demo
  gitcoin register
  gitcoin send bob 50 -m thanks`,
	}
	group := func(title string, commands ...*cobra.Command) {
		root.AddGroup(&cobra.Group{ID: title, Title: title})
		for _, cmd := range commands {
			cmd.GroupID = title
			root.AddCommand(cmd)
		}
	}
	group("For holders and validators:", holder.Commands()...)
	group("For founders:", founder.Commands()...)
	group("For anyone:", slices.Concat([]*cobra.Command{demoCommand()}, viewer.Commands(), auditor.Commands())...)
	return root
}
