package wallet

import (
	"context"
	"fmt"
	"slices"
	"sort"

	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

const consolidateMemo = "consolidate"

// Consolidate joins as many of the user's coins as fit in one transfer, smallest first.
func (w *Wallet) Consolidate(ctx context.Context) (*Receipt, error) {
	if err := w.CheckRoad(); err != nil {
		return nil, err
	}
	purse, err := w.Purse(ctx)
	if err != nil {
		return nil, err
	}
	for _, r := range purse.open {
		if v := r.Verdict; v != nil && v.Transfer != nil && r.alive() && slices.Equal(v.Transfer.Payments, joining(purse, v.Inputs)) {
			return w.Send(ctx, Order{Payments: v.Transfer.Payments})
		}
	}
	if len(purse.Free) < 2 {
		return nil, hint.Refused(fmt.Errorf("%s has %s free, so there is nothing to join", purse.Owner, text.Count(len(purse.Free), "coin")))
	}
	p, err := w.plan(ctx, purse)
	if err != nil {
		return nil, err
	}
	// Version 2 has shorter proofs, but a ledger with no policy may still be the Python tools'.
	o := Order{Version: 1}
	if w.State.HasPolicy {
		o.Version = 2
	}
	smallest := func(n int) []utxo.Coin { return purse.Free[len(purse.Free)-n:] }
	n := sort.Search(len(purse.Free), func(i int) bool {
		coins := smallest(i + 1)
		_, err := p.measure(draft.Spend{Version: o.Version, From: purse.Owner, Inputs: coins, Payments: joining(purse, coins), Height: p.height})
		return err != nil
	})
	coins := smallest(max(n, 2))
	if left := len(purse.Free) - len(coins); left > 0 {
		w.say("%d coins fit in one transfer. Run this again for the other %s.", len(coins), text.Number(left))
	}
	o.Payments = joining(purse, coins)
	for _, c := range coins {
		o.Inputs = append(o.Inputs, c.ID.String())
	}
	return w.Send(ctx, o)
}

func joining(p *Purse, coins []utxo.Coin) []txbody.Payment {
	return []txbody.Payment{{To: p.Owner, Amount: Sum(coins), Memo: consolidateMemo}}
}
