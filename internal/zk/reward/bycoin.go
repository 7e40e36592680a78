package reward

import (
	"context"

	"github.com/gitcoin/gitcoin/internal/wallet"
	"github.com/gitcoin/gitcoin/internal/wallet/outbox"
	"github.com/gitcoin/gitcoin/internal/wallet/pay/bycoin"
	"github.com/gitcoin/gitcoin/internal/wallet/pending"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// byCoin pays a reward under rules 1: with one transfer at a time, of a [bycoin.Series].
type byCoin struct {
	wallet *wallet.Wallet
	dryRun bool
	series *bycoin.Series
	// open is an earlier transfer that must land first, if any.
	open *pending.Entry
}

func (r *Reward) planByCoin(ctx context.Context, w *wallet.Wallet, claims []*Claim, dryRun bool) (*Plan, error) {
	// In this order, a transfer that lands in between is not missed.
	purse, err := w.Coins.Purse(ctx)
	if err != nil {
		return nil, err
	}
	m := &byCoin{wallet: w, dryRun: dryRun}
	m.series, err = w.Coins.Series(ctx, r.Sponsor, r.includes)
	if err != nil {
		return nil, err
	}
	var payments []*Payment
	for _, paid := range m.series.Paid {
		payments = append(payments, r.landedIn(paid.Block, paid.Time, paid.Payment)...)
	}
	landed := len(payments)

	plan := &Plan{method: m, whenFull: "this transfer is full; run this again once it has landed", whenTaken: allTaken}
	most := 0
	for _, e := range purse.Underway() {
		open := r.openIn(e.Label(), e.Verdict.Transfer.Payments...)
		if open == nil {
			continue
		}
		m.open = e
		plan.waitsFor = e.Label()
		payments = append(payments, open...)
		// Open transfers of a reward spend one coin, so only one of them lands.
		most = max(most, len(open))
	}
	plan.Left = max(0, r.Claims-landed-most)
	return plan, r.fill(plan, sift(claims, payments), w.Ledger.State.Policy.MaxAmount, exactNames(ctx, w))
}

// pay finishes the transfer that is open, if this clone began that. There are no new payments while one is open.
func (m *byCoin) pay(ctx context.Context, payments []txbody.Payment) ([]*outbox.Result, error) {
	if m.open != nil {
		payments = m.open.Verdict.Transfer.Payments
	}
	if payments == nil {
		return nil, nil
	}
	order := m.series.Order(payments)
	order.DryRun = m.dryRun
	if m.open != nil {
		begun, err := m.series.Begun(order)
		if err != nil {
			return nil, err
		}
		if !begun || m.dryRun {
			result, err := resumed(m.wallet, m.open, order.ID)
			return []*outbox.Result{result}, err
		}
	}
	result, err := m.wallet.SendBy(ctx, m.series, order)
	return []*outbox.Result{result}, err
}

func (*byCoin) close() {}

// resumed returns the result of an open transfer that the run leaves as it is.
func resumed(w *wallet.Wallet, open *pending.Entry, orderID string) (*outbox.Result, error) {
	result := &outbox.Result{Submission: open.Submission(), OrderID: orderID, Resumed: true}
	return result, w.Follower.Apply(result, open)
}
