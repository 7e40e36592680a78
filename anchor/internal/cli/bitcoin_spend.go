package cli

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/anchor/internal/bitcoin"
	"github.com/gitcoin/gitcoin/anchor/internal/fault"
	"github.com/gitcoin/gitcoin/anchor/internal/gitmark"
	"github.com/gitcoin/gitcoin/anchor/internal/keyfile"
)

// maxFeeRate, in sat/vB, catches a whole fee typed where a rate belongs.
const maxFeeRate = 1000

// spendFlags are those of the commands that spend a trail's last output.
type spendFlags struct {
	markerFlags
	feeRate float64
	replace bool
}

func (a *app) spendFlags(cmd *cobra.Command, f *spendFlags, replaced string) {
	f.register(cmd)
	cmd.Flags().StringVar(&f.keyFile, "key-file", "", keyFileUsage)
	cmd.Flags().Float64Var(&f.feeRate, "fee-rate", 0, "the fee `rate` in sat/vB")
	cmd.Flags().BoolVar(&f.replace, "replace", false, "take the place of "+replaced)
	a.yesFlag(cmd)
	a.jsonFlag(cmd)
}

func (f *spendFlags) order() (bitcoin.Order, error) {
	if inRange := f.feeRate > 0 && f.feeRate <= maxFeeRate; !inRange { // NaN is not
		return bitcoin.Order{}, fault.Errorf("--fee-rate %g is not between 0 and %d", f.feeRate, maxFeeRate).
			Hintf("it is in satoshis per virtual byte, and a mark has %d of those", gitmark.SpendSize)
	}
	key, err := keyfile.Read(f.keyFile)
	return bitcoin.Order{Owner: key, FeeRate: f.feeRate, Replace: f.replace}, err
}

func (a *app) closeCommand() *cobra.Command {
	var f spendFlags
	var to string
	cmd := &cobra.Command{
		Use:   "close",
		Short: "End the trail for good, and pay its coins to an address",
		Long: `End the trail for good, and pay its coins, less the fee, to an address. Its
marks still verify, but no more can follow.

` + rerunHelp,
		Example: `  gitcoin-anchor bitcoin close --network signet --key-file ~/anchor.key \
      --to ADDRESS --fee-rate 2 --esplora https://mempool.space/signet/api`,
		Args: cobra.NoArgs,
		RunE: action(func(ctx context.Context, _ []string) error { return a.closeTrail(ctx, &f, to) }),
	}
	a.spendFlags(cmd, &f, "a closing that is not yet confirmed")
	requiredString(cmd, &to, "to", "the `address` that gets the coins")
	require(cmd, "key-file", "fee-rate")
	return cmd
}

func (a *app) closeTrail(ctx context.Context, f *spendFlags, to string) error {
	network, err := bitcoin.NetworkNamed(f.network)
	if err != nil {
		return err
	}
	script, err := network.Script(to)
	if err != nil {
		return fmt.Errorf("--to: %w", err)
	}
	order, err := f.order()
	if err != nil {
		return err
	}
	return a.withMarker(ctx, &f.markerFlags, func(m *bitcoin.Marker) error {
		result, err := m.Close(ctx, order, script)
		if err != nil {
			return err
		}
		return a.printTip(result, "The trail is already closed to that address.")
	})
}

func (a *app) confirmSpend(plan bitcoin.Plan) error {
	fields := []string{
		field("network", plan.Network),
		field("fee", fmt.Sprintf("%d sat (%.2f sat/vB)", plan.Fee, float64(plan.Fee)/float64(plan.Size))),
	}
	if plan.Added > 0 {
		fields = append(fields, field("takes in", fmt.Sprintf("%d sat deposited", plan.Added)))
	}
	title, outcome := "Close the trail for good", field("pays", fmt.Sprintf("%d sat to %s", plan.Amount, plan.To))
	if plan.Mark != nil {
		title, outcome = "Mark commit "+plan.Mark.Commit.String(), field("leaves", fmt.Sprintf("%d sat in the trail", plan.Amount))
	}
	fields = append(fields, outcome, field("txid", plan.Txid))
	for _, earlier := range plan.Replaces {
		fields = append(fields, field("replaces", earlier))
	}
	return a.confirm(title, plan.Resumed, fields...)
}

// printTip prints where a trail now ends, and says so if it did already.
func (a *app) printTip(result bitcoin.Result, unchanged string) error {
	if result.Added {
		a.noteWritten(result.Paths...)
	} else {
		a.notef("%s", unchanged)
	}
	tip, _ := result.Trail.Tip()
	data := map[string]any{"added": result.Added, "marks": len(result.Trail.Marks), "tip": entryOf(tip)}
	if result.Closed == nil {
		return a.result(data, tip.String())
	}
	data["closed"] = result.Closed
	return a.result(data, closingLines(result.Closed)...)
}
