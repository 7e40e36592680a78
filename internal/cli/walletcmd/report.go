package walletcmd

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/internal/forge/session"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/wallet"
	"github.com/gitcoin/gitcoin/internal/wallet/identity"
	"github.com/gitcoin/gitcoin/internal/wallet/payout"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A report is the command line that balance and history share.
type report struct {
	flags
	all, csv bool
}

func (r *report) bind(cmd *cobra.Command) {
	cmd.Args, cmd.ValidArgsFunction = cobra.MaximumNArgs(1), r.completeName
	r.reads(cmd)
	cmd.Flags().BoolVar(&r.all, "all", false, "show everyone's")
	cmd.Flags().BoolVar(&r.csv, "csv", false, "print CSV that is safe to open in a spreadsheet")
	cmd.Flags().BoolVar(&r.Offline, "offline", false, "do not fetch the ledger first")
	cmd.MarkFlagsMutuallyExclusive("csv", "json")
}

// run calls show with the name that is asked about, or with "" for everyone.
func (r *report) run(cmd *cobra.Command, args []string, show func(context.Context, *wallet.Wallet, string) error) error {
	if r.all && len(args) > 0 {
		return errors.New("there is both a login and --all")
	}
	err := r.open(cmd, func(ctx context.Context, w *wallet.Wallet) error {
		name, err := r.subject(ctx, w, args)
		if err != nil {
			return err
		}
		return show(ctx, w, name)
	})
	if errors.Is(err, session.ErrFetch) {
		return hint.With(err, "--offline shows the ledger as this clone last saw it")
	}
	return err
}

func (r *report) subject(ctx context.Context, w *wallet.Wallet, args []string) (string, error) {
	if len(args) > 0 {
		login, err := payout.ParseOwner(args[0])
		if err != nil {
			return "", err
		}
		if utxo.IsFund(login) {
			f, err := w.Ledger.FindFund(login)
			return f.Account(), err
		} else if utxo.IsBounty(login) {
			e, err := w.FindBounty(login)
			if err != nil {
				return "", err
			}
			return e.Account, nil
		}
		return w.Payees.Holder(ctx, login), nil
	}
	if r.all {
		return "", nil
	}
	name, err := w.User.Name(ctx)
	if errors.Is(err, identity.ErrNoLogin) {
		fmt.Fprintln(w.Console.Log, "No token or key says who you are, so this is everyone's.")
		return "", nil
	}
	return name, err
}

func (r *report) print(out io.Writer, t *table) error {
	if r.csv {
		return t.printCSV(out)
	}
	return t.print(out)
}
