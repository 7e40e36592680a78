package walletcmd

import (
	"context"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/internal/wallet"
)

func acceptHistoryCommand() *cobra.Command {
	f := new(flags)
	cmd := &cobra.Command{
		Use:   "accept-history",
		Short: "Go on with a ledger whose history was rewritten",
		Long: `If a ledger loses blocks that this clone had accepted, as after a force push,
every command lists your payments that are gone, and none signs anything.

First ask the ledger's maintainers to restore those blocks: the warnings then end
by themselves. Accept-history gives them up, and accepts the new history. The
clone keeps the old one under refs/gitcoin/replaced/.

It never accepts a block that fails the audit.`,
		Example: "  gitcoin accept-history",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return f.open(cmd, func(ctx context.Context, w *wallet.Wallet) error {
				return acceptHistory(ctx, cmd.OutOrStdout(), w)
			})
		},
	}
	f.opens(cmd)
	cmd.Flags().BoolVar(&f.Offline, "offline", false, "do not fetch the ledger first")
	cmd.Flags().BoolVarP(&f.yes, "yes", "y", false, "do not ask before acting")
	return cmd
}

func acceptHistory(ctx context.Context, out io.Writer, w *wallet.Wallet) error {
	rewrite := w.Ledger.Trust.Rewrite
	if rewrite == nil {
		fmt.Fprintln(out, "The history was not rewritten, so there is nothing to accept.")
		return w.Ledger.Trust.Err()
	}
	if err := w.Console.Prompt.Confirm(ctx, "Accept the new history, without what is gone?"); err != nil {
		return err
	}
	if err := w.Ledger.AcceptHistory(ctx); err != nil {
		return err
	}
	fmt.Fprintf(out, "Accepted the history up to %s. The old one stays at %s.\n", rewrite.New.Short(), rewrite.Ref())
	return w.Ledger.Trust.Err()
}
