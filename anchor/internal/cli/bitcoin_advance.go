package cli

import (
	"context"
	"fmt"
	"math"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/anchor/internal/bitcoin"
	"github.com/gitcoin/gitcoin/anchor/internal/fault"
	"github.com/gitcoin/gitcoin/anchor/internal/git"
	"github.com/gitcoin/gitcoin/anchor/internal/gitmark"
	"github.com/gitcoin/gitcoin/anchor/internal/keyfile"
)

// maxFeeRate, in sat/vB, catches a whole fee typed where a rate belongs.
const maxFeeRate = 1000

type advanceFlags struct {
	markerFlags
	feeRate float64
	replace bool
	amount  int64
}

func (a *app) advanceCommand() *cobra.Command {
	var f advanceFlags
	cmd := &cobra.Command{
		Use:   "advance [COMMIT]",
		Short: "Mark a commit (by default HEAD), or record a mark made elsewhere",
		Long: `Mark a commit (by default HEAD) by spending the trail's last output, or with
--txid, --vout and --amount record a mark that was made elsewhere.

A transaction is saved before it is sent. After any failure, run the same
command again.`,
		Example: `  gitcoin-anchor bitcoin advance --network signet --key-file ~/anchor.key \
      --fee-rate 2 --esplora https://mempool.space/signet/api`,
		Args: cobra.MaximumNArgs(1),
		RunE: action(func(ctx context.Context, args []string) error { return a.advance(ctx, &f, firstOr(args, "HEAD")) }),
	}
	f.register(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.keyFile, "key-file", "", keyFileUsage)
	flags.Float64Var(&f.feeRate, "fee-rate", 0, "the fee `rate` in sat/vB")
	flags.BoolVar(&f.replace, "replace", false, "take the place of the marks that are not yet confirmed")
	flags.StringVar(&f.txid, "txid", "", "the `id` of a transaction made elsewhere")
	flags.StringVar(&f.vout, "vout", "", "the `number` of its output, from 0")
	flags.Int64Var(&f.amount, "amount", 0, "the `satoshis` in that output")
	a.yesFlag(cmd)
	a.jsonFlag(cmd)
	cmd.MarkFlagsRequiredTogether("txid", "vout", "amount")
	cmd.MarkFlagsMutuallyExclusive("txid", "fee-rate")
	cmd.MarkFlagsMutuallyExclusive("txid", "replace")
	return cmd
}

func (a *app) advance(ctx context.Context, f *advanceFlags, rev string) error {
	step, err := f.step(ctx)
	if err != nil {
		return err
	}
	return a.withMarker(ctx, &f.markerFlags, func(m *bitcoin.Marker) error {
		commit, err := m.Repo.Resolve(ctx, rev)
		if err != nil {
			return err
		}
		result, err := step(m, commit)
		if err != nil {
			return err
		}
		return a.printTip(result)
	})
}

// step checks the flags, and returns the change to the trail that they ask for.
func (f *advanceFlags) step(ctx context.Context) (func(*bitcoin.Marker, git.ID) (bitcoin.Result, error), error) {
	if f.txid != "" {
		at, err := gitmark.ParseOutPoint(f.txid + ":" + f.vout)
		return func(m *bitcoin.Marker, commit git.ID) (bitcoin.Result, error) {
			return m.Record(ctx, at, f.amount, commit)
		}, err
	}
	if f.keyFile == "" || f.feeRate == 0 {
		return nil, fault.Errorf("a new mark needs --key-file and --fee-rate").
			Hintf("add them, or record a mark made elsewhere with --txid, --vout and --amount")
	}
	if inRange := f.feeRate > 0 && f.feeRate <= maxFeeRate; !inRange { // NaN is not
		return nil, fault.Errorf("--fee-rate %g is not between 0 and %d", f.feeRate, maxFeeRate).
			Hintf("it is in satoshis per virtual byte, and a mark has %d of those", gitmark.SpendSize)
	}
	fee := int64(math.Ceil(f.feeRate * gitmark.SpendSize))
	key, err := keyfile.Read(f.keyFile)
	return func(m *bitcoin.Marker, commit git.ID) (bitcoin.Result, error) {
		return m.Advance(ctx, key, commit, fee, f.replace)
	}, err
}

func (a *app) confirmMark(plan bitcoin.Plan) error {
	return a.confirm("Mark commit "+plan.Mark.Commit.String(), plan.Resumed,
		field("network", plan.Mark.Network),
		field("fee", fmt.Sprintf("%d sat (%.2f sat/vB)", plan.Fee, float64(plan.Fee)/gitmark.SpendSize)),
		field("leaves", fmt.Sprintf("%d sat in the trail", plan.Mark.Amount)),
		field("txid", plan.Mark.OutPoint.Hash),
	)
}

func (a *app) printTip(result bitcoin.Result) error {
	if result.Added {
		a.notef("Wrote %s. Commit and publish that, so that others can verify.", strings.Join(result.Paths, " and "))
	} else {
		a.notef("That commit is already marked.")
	}
	tip, _ := result.Trail.Tip()
	return a.result(map[string]any{"added": result.Added, "marks": len(result.Trail.Marks), "tip": entryOf(tip)}, tip.String())
}
