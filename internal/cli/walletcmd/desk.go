package walletcmd

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/internal/wallet"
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
	return d.open(cmd, do)
}

// Conclude follows a proposal if asked to, and prints its receipt, or as JSON a result that holds it.
func (d *Desk) Conclude(cmd *cobra.Command, w *wallet.Wallet, r *wallet.Receipt, result any) error {
	return d.conclude(cmd, w, r, result)
}
