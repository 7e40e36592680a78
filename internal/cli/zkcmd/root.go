// Package zkcmd assembles the command gitcoin-zk. No other program may import
// it, so that no workflow step links the library for ring signatures.
package zkcmd

import "github.com/spf13/cobra"

// Command returns gitcoin-zk, with all its commands.
func Command() *cobra.Command {
	cobra.EnableCommandSorting = false
	root := &cobra.Command{
		Use: "gitcoin-zk",
		Long: `Proves that you signed at least so many commits of a git repository, and shows
neither your key nor the commits. A verifier needs only the id of the head.`,
		Example: `  gitcoin-zk survey
  gitcoin-zk prove --head ID --min 5 --scope "bounty 7" --key-file ~/.ssh/id_ed25519 --out my.proof
  gitcoin-zk verify --head ID --min 5 --scope "bounty 7" my.proof`,
	}
	root.AddCommand(surveyCommand(), proveCommand(), verifyCommand(), rewardCommand())
	return root
}

func require(cmd *cobra.Command, flags ...string) {
	for _, name := range flags {
		_ = cmd.MarkFlagRequired(name) // fails only for a flag that does not exist
	}
}
