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
		Use:   "cancel NUMBER",
		Short: "Withdraw a proposal of yours that has not landed",
		Long: `Cancel closes your pull request, takes back your approval and deletes its branch,
which frees a transfer's coins. It exits with 1 if the proposal has landed.

A block that is being made at that very moment can still hold it, which
gitcoin status then shows.`,
		Example: "  gitcoin cancel 12",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			number, err := parsePull(args[0])
			if err != nil {
				return err
			}
			return f.open(cmd, func(ctx context.Context, w *wallet.Wallet) error {
				r, err := w.Cancel(ctx, number)
				if err != nil {
					return err
				} else if f.json {
					return cli.JSON(cmd.OutOrStdout(), standingOf(r))
				}
				_, err = fmt.Fprintf(cmd.OutOrStdout(), "#%d is cancelled, and has not landed.\n", number)
				return err
			})
		},
	}
	f.reads(cmd)
	cmd.Flags().BoolVarP(&f.yes, "yes", "y", false, "do not ask before acting")
	return cmd
}
