// Package gitcoin assembles the command gitcoin.
package gitcoin

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/internal/cli/auditcmd"
	"github.com/gitcoin/gitcoin/internal/cli/bookscmd"
	"github.com/gitcoin/gitcoin/internal/cli/foundercmd"
	"github.com/gitcoin/gitcoin/internal/cli/roundcmd"
	"github.com/gitcoin/gitcoin/internal/cli/sitecmd"
	"github.com/gitcoin/gitcoin/internal/cli/stepcmd"
	"github.com/gitcoin/gitcoin/internal/cli/walletcmd"
	"github.com/gitcoin/gitcoin/internal/step/tip"
	"github.com/gitcoin/gitcoin/internal/wallet/payout"
)

// Command returns gitcoin, with all its commands.
func Command() *cobra.Command {
	cobra.EnableCommandSorting = false
	root := &cobra.Command{
		Use:  "gitcoin",
		Long: "A token ledger that lives in a git repository, on GitHub or with no forge. A coin\nis a file, and a transfer is a signed slip or pull request.",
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
	group("For holders and validators:", walletcmd.Commands()...)
	group("For treasurers:", roundcmd.Command())
	group("For founders:", foundercmd.Commands()...)
	group("For anyone:", slices.Concat(
		[]*cobra.Command{demoCommand(), bookscmd.Statement()},
		sitecmd.Commands(),
		auditcmd.Commands(),
		[]*cobra.Command{zkCommand()},
	)...)
	root.AddCommand(stepcmd.AnswerTip(tip.Jar{ParseAmount: payout.ParseAmount}))
	return root
}
