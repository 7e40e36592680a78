package reward

import (
	"context"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/wallet"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// Offer makes the wallet's user or fund the sponsor, and returns the file of the frozen terms.
func (t *Terms) Offer(ctx context.Context, w *wallet.Wallet) (file []byte, err error) {
	if t.Sponsor, err = w.User.Payer(ctx); err != nil {
		return nil, err
	} else if !w.Ledger.State.CanSpend(t.Sponsor) {
		return nil, ledger.Refuse(ledger.RuleNoKey, "%s has no key on this ledger yet, and so could not pay", t.Sponsor)
	}
	if limit := w.Ledger.State.Policy.MaxAmount; limit != 0 && t.Amount > limit {
		return nil, ledger.Refuse(ledger.RuleMaxAmount, "one transfer on this ledger pays at most %s", w.Ledger.Amount(limit))
	}
	if t.LedgerID, err = w.Ledger.State.LedgerID(); err != nil {
		return nil, err
	}
	balance, err := w.Ledger.Balance(ctx, t.Sponsor)
	if err != nil {
		return nil, err
	}
	if file, err = t.freeze(); err != nil {
		return nil, err
	}
	if all := t.Amount * utxo.Amount(t.Claims); balance < all {
		w.Console.Warn("%s holds %s, and the claims may come to %s", t.Sponsor, w.Ledger.Amount(balance), w.Ledger.Amount(all))
	}
	return file, nil
}
