package cli

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/anchor/internal/bitcoin"
	"github.com/gitcoin/gitcoin/anchor/internal/fault"
	"github.com/gitcoin/gitcoin/anchor/internal/git"
)

type advanceFlags struct {
	spendFlags
	amount int64
}

func (a *app) advanceCommand() *cobra.Command {
	var f advanceFlags
	cmd := &cobra.Command{
		Use:   "advance [COMMIT]",
		Short: "Mark a commit (by default HEAD), or record a mark made elsewhere",
		Long: `Mark a commit (by default HEAD) by spending the trail's last output, or with
--txid, --vout and --amount record a mark that was made elsewhere.

` + rerunHelp,
		Example: `  gitcoin-anchor bitcoin advance --network signet --key-file ~/anchor.key \
      --fee-rate 2 --esplora https://mempool.space/signet/api`,
		Args: cobra.MaximumNArgs(1),
		RunE: action(func(ctx context.Context, args []string) error { return a.advance(ctx, &f, firstOr(args, "HEAD")) }),
	}
	a.spendFlags(cmd, &f.spendFlags, "the marks, and any closing, that are not yet confirmed")
	flags := cmd.Flags()
	flags.StringVar(&f.txid, "txid", "", "the `id` of a transaction made elsewhere")
	flags.StringVar(&f.vout, "vout", "", "the `number` of its output, from 0")
	flags.Int64Var(&f.amount, "amount", 0, "the `satoshis` in that output")
	cmd.MarkFlagsRequiredTogether("txid", "vout", "amount")
	cmd.MarkFlagsMutuallyExclusive("txid", "fee-rate")
	cmd.MarkFlagsMutuallyExclusive("txid", "replace")
	return cmd
}

func (a *app) advance(ctx context.Context, f *advanceFlags, rev string) error {
	const unchanged = "That commit is already marked."
	if f.txid != "" {
		at, err := f.outPoint()
		if err != nil {
			return err
		}
		return a.mark(ctx, &f.markerFlags, rev, unchanged, func(m *bitcoin.Marker, commit git.ID) (bitcoin.Result, error) {
			return m.Record(ctx, at, f.amount, commit)
		})
	}
	if f.keyFile == "" || f.feeRate == 0 {
		return fault.Errorf("a new mark needs --key-file and --fee-rate").
			Hintf("add them, or record a mark made elsewhere with --txid, --vout and --amount")
	}
	order, err := f.order()
	if err != nil {
		return err
	}
	return a.mark(ctx, &f.markerFlags, rev, unchanged, func(m *bitcoin.Marker, commit git.ID) (bitcoin.Result, error) {
		return m.Advance(ctx, order, commit, nil)
	})
}

func (a *app) topUpCommand() *cobra.Command {
	var f spendFlags
	cmd := &cobra.Command{
		Use:   "top-up [COMMIT]",
		Short: "Add a deposit to the trail's coins, in a mark of a commit (by default HEAD)",
		Long: `Add coins to the trail. Pay the address from init, wait for a block, and name
that output here. It becomes a second input of a mark of COMMIT (by default
HEAD), which may be the commit that was marked last.

` + rerunHelp,
		Example: `  gitcoin-anchor bitcoin top-up --network signet --key-file ~/anchor.key \
      --txid TXID --vout 0 --fee-rate 2 --esplora https://mempool.space/signet/api`,
		Args: cobra.MaximumNArgs(1),
		RunE: action(func(ctx context.Context, args []string) error { return a.topUp(ctx, &f, firstOr(args, "HEAD")) }),
	}
	a.spendFlags(cmd, &f, "the marks, and any closing, that are not yet confirmed")
	f.depositFlags(cmd)
	require(cmd, "key-file", "fee-rate")
	return cmd
}

func (a *app) topUp(ctx context.Context, f *spendFlags, rev string) error {
	deposit, err := f.outPoint()
	if err != nil {
		return err
	}
	order, err := f.order()
	if err != nil {
		return err
	}
	return a.mark(ctx, &f.markerFlags, rev, "The trail already has that deposit.", func(m *bitcoin.Marker, commit git.ID) (bitcoin.Result, error) {
		return m.Advance(ctx, order, commit, &deposit)
	})
}

// mark makes a change that is about a commit, and prints the trail's tip.
func (a *app) mark(ctx context.Context, f *markerFlags, rev, unchanged string, change func(*bitcoin.Marker, git.ID) (bitcoin.Result, error)) error {
	return a.withMarker(ctx, f, func(m *bitcoin.Marker) error {
		commit, err := m.Repo.Resolve(ctx, rev)
		if err != nil {
			return err
		}
		result, err := change(m, commit)
		if err != nil {
			return err
		}
		return a.printTip(result, unchanged)
	})
}
