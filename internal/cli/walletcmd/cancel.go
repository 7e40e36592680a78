package walletcmd

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/internal/cli"
	"github.com/gitcoin/gitcoin/internal/wallet"
)

func cancelCommand() *cobra.Command {
	f := new(flags)
	cmd := &cobra.Command{
		Use:   "cancel {NUMBER | FILE | ID}",
		Short: "Withdraw a proposal of yours that has not landed",
		Long: `Cancel closes your pull request or issue, takes back your approval and deletes
its branch, which frees a transfer's coins. Slips that spend its change are
cancelled with it. It exits with 1 if the proposal has landed.

With no forge, a copy of a slip can land until your next payment has.

A block that is being made at that very moment can still hold it, which
gitcoin status then shows.`,
		Example: "  gitcoin cancel 12\n  gitcoin cancel pay.slip",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			target, err := parseTarget(args[0])
			if err != nil {
				return err
			}
			return f.open(cmd, func(ctx context.Context, w *wallet.Wallet) error {
				r, err := w.Cancel(ctx, target)
				if err != nil {
					return err
				} else if f.json {
					return cli.JSON(cmd.OutOrStdout(), standingOf(r.Entry))
				}
				outcome := "cancelled, and has not landed"
				if r.SetAside {
					outcome = "set aside in this clone, and can still land"
				}
				_, err = fmt.Fprintf(cmd.OutOrStdout(), "%s is %s.\n", r.Label(), outcome)
				return err
			})
		},
	}
	f.reads(cmd)
	cmd.Flags().BoolVarP(&f.yes, "yes", "y", false, "do not ask before acting")
	return cmd
}
