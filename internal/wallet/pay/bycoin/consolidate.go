package bycoin

import (
	"context"
	"fmt"
	"slices"
	"sort"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/wallet/pay"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// Consolidation returns the order that joins as many of the payer's coins as fit in
// one transfer, smallest first. If one is on its way, it returns the order of that.
func (p *Payer) Consolidation(ctx context.Context) (pay.Order, error) {
	f, err := p.form()
	if err != nil {
		return pay.Order{}, err
	}
	purse, err := p.Purse(ctx)
	if err != nil {
		return pay.Order{}, err
	}
	join := func(coins []utxo.Coin) []txbody.Payment {
		return []txbody.Payment{{To: purse.Owner, Amount: ledger.Sum(coins), Memo: pay.ConsolidateMemo}}
	}
	for _, e := range purse.Underway() {
		if payments := join(e.Verdict.Inputs); slices.Equal(e.Verdict.Transfer.Payments, payments) {
			return pay.Order{Payments: payments}, nil
		}
	}
	free := purse.Free
	if len(free) < 2 {
		err := fmt.Errorf("%s has %s free, so there is nothing to join", purse.Owner, text.Count(len(free), "coin"))
		return pay.Order{}, hint.Refused(err)
	}

	// Version 2 has shorter proofs, but a ledger with no policy may still be the Python tools'.
	order := pay.Order{Version: 1}
	if p.Ledger.State.HasPolicy {
		order.Version = 2
	}
	smallest := func(n int) []utxo.Coin { return free[len(free)-n:] }
	fitting := sort.Search(len(free), func(i int) bool {
		coins := smallest(i + 1)
		spend := draft.Spend{Version: order.Version, From: purse.Owner, Inputs: coins, Payments: join(coins)}
		return f.measure(ctx, spend) != nil
	})
	coins := smallest(max(fitting, 2))
	if left := len(free) - len(coins); left > 0 {
		p.Console.Say("%d coins fit in one transfer. Run this again for the other %s.", len(coins), text.Number(left))
	}
	order.Payments = join(coins)
	for _, coin := range coins {
		order.Inputs = append(order.Inputs, coin.ID.String())
	}
	return order, nil
}
