package walletcmd

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/wallet"
	"github.com/gitcoin/gitcoin/internal/wallet/outbox"
	"github.com/gitcoin/gitcoin/internal/wallet/trust"
)

// A Desk gives another program's command the wallet's flags and receipts.
type Desk struct{ flags }

// Reading adds the flags of a command that only reads a ledger.
func Reading(cmd *cobra.Command) *Desk {
	d := new(Desk)
	d.reads(cmd)
	cmd.Flags().BoolVar(&d.Offline, "offline", false, "do not fetch the ledger first")
	return d
}

// Paying adds the flags by which `gitcoin send` signs and picks its road.
func Paying(cmd *cobra.Command) *Desk {
	d := new(Desk)
	d.proposes(cmd)
	d.signs(cmd)
	return d
}

// JSON reports whether the result is for a program.
func (d *Desk) JSON() bool { return d.json }

// Open opens the wallet, runs do, and closes it. It reads any flag --fund.
func (d *Desk) Open(cmd *cobra.Command, do func(context.Context, *wallet.Wallet) error) error {
	err := d.open(cmd, do)
	if errors.Is(err, trust.ErrFails) {
		// In these programs exit code 1 is a verdict on a claim, and this is none.
		return hint.With(errors.New(err.Error()), "%s", hint.Of(err))
	}
	return err
}

// Conclude follows some proposals if asked to, and prints them. AsJSON returns what --json prints for their receipts.
func (d *Desk) Conclude(
	cmd *cobra.Command, w *wallet.Wallet, results []*outbox.Result, asJSON func([]*Receipt) any,
) error {
	return d.conclude(cmd, w, results, asJSON)
}
