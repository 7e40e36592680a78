package walletcmd

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/internal/cli"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/wallet"
)

func cancelCommand() *cobra.Command {
	f := new(flags)
	cmd := &cobra.Command{
		Use:   "cancel {NUMBER | FILE | ID}",
		Short: "Withdraw a proposal of yours that has not landed",
		Long: `Cancel closes your pull request or issue, takes back your approval and deletes
its branch. It exits with 1 if the proposal has landed.

For a payment by id, it also signs a void slip. Once that has landed, no copy of
the payment can, and its --id can be paid again. A fund's void slip needs as
many signers as a payment does.

A transfer that names its coins frees them, and slips that spend its change are
cancelled with it. With no forge, a copy can land until your next transfer has.

A block that is being made at that very moment can still hold it, which
gitcoin status then shows.`,
		Example: "  gitcoin cancel 12\n  gitcoin cancel pay.slip --out void.slip",
		Args:    cobra.ExactArgs(1),
		PreRunE: func(cmd *cobra.Command, _ []string) error { return f.checkOut(cmd) },
		RunE: func(cmd *cobra.Command, args []string) error {
			target, err := parseTarget(args[0])
			if err != nil {
				return err
			}
			if target.Number != 0 && f.Out != "" {
				return hint.With(errors.New("--out uses no network, and a number names something on the forge"),
					"leave out --out, or name the payment by its file or its id")
			}
			return f.open(cmd, func(ctx context.Context, w *wallet.Wallet) error {
				c, err := w.Cancel(ctx, target)
				if err != nil {
					return err
				}
				return f.printCancellation(ctx, printer{cmd.OutOrStdout(), f.Log, w}, c)
			})
		},
	}
	f.reads(cmd)
	f.signs(cmd)
	f.waits(cmd)
	cmd.Flags().BoolVarP(&f.yes, "yes", "y", false, "do not ask before acting")
	cmd.Flags().StringVar(&f.Out, "out", "", "use no network: write the void slip of a payment by id to this `file`")
	cmd.MarkFlagsMutuallyExclusive("out", "wait")
	return cmd
}

// A cancellation is the JSON that cancel prints.
type cancellation struct {
	standing
	// Void is the slip that this run has made to end a payment by id.
	Void *Receipt `json:"void,omitempty"`
}

// printCancellation follows any void slip if asked to, and prints the outcome.
func (f *flags) printCancellation(ctx context.Context, p printer, c *wallet.Cancellation) error {
	if c.Void != nil && !f.json {
		fmt.Fprintf(p.out, "%s is cancelled for good once this has landed:\n", c.Label())
		p.opened(c.Void)
	}
	if c.Void != nil && f.wait {
		if err := f.follow(ctx, p.wallet, c.Void); err != nil {
			return err
		}
	}
	if f.json {
		result := cancellation{standing: standingOf(c.Entry)}
		if c.Void != nil {
			result.Void = receiptOf(c.Void)
		}
		if c.Void != nil && c.Void.Landed {
			result.PaymentState = proposal.PaymentCancelled
		}
		return cli.JSON(p.out, result)
	}
	if c.Void != nil {
		return p.outcome(c.Void)
	}
	outcome := "cancelled, and has not landed"
	if c.SetAside {
		outcome = "set aside in this clone, and can still land"
	}
	_, err := fmt.Fprintf(p.out, "%s is %s.\n", c.Label(), outcome)
	return err
}
