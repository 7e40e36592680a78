package preview

import (
	"context"
	"io"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/wallet/pending"
	"github.com/gitcoin/gitcoin/internal/wallet/view"
)

// Batch is like [Payment] for several slips of one payer, which are signed together. There must be a verdict.
func Batch(ctx context.Context, out io.Writer, l *view.View, set *pending.Set, verdicts []*ledger.Verdict) error {
	whole := *verdicts[0].Slip
	whole.Payments = nil
	for _, v := range verdicts {
		whole.Payments = append(whole.Payments, v.Slip.Payments...)
	}
	p := newPrinter(out, l)
	p.payment(&whole)
	if len(verdicts) > 1 {
		p.linef("That is %d slips, and each lands by itself.", len(verdicts))
	}
	if err := p.balance(ctx, set, &whole); err != nil {
		return err
	}
	for _, v := range verdicts {
		if v.Fund == nil {
			continue
		}
		if err := p.paidSigners(v); err != nil {
			return err
		}
	}
	return nil
}
