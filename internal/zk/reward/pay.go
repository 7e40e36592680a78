package reward

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/wallet"
	"github.com/gitcoin/gitcoin/internal/wallet/outbox"
	"github.com/gitcoin/gitcoin/internal/wallet/pay/bycoin"
	"github.com/gitcoin/gitcoin/internal/wallet/pending"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// maxBatch is how many payments fit in one transfer with the longest names,
// and leave two fifths of it for the coins and their proofs.
const maxBatch = 250

// A Plan is the one transfer that pays some claims, if any.
type Plan struct {
	// Left is how many more claims the reward can pay after it.
	Left int

	past     *bycoin.Series
	open     *pending.Entry // an earlier transfer, which must land first
	payments []txbody.Payment
}

// Plan decides what becomes of each claim, from the sponsor's landed and open payments.
func (r *Reward) Plan(ctx context.Context, w *wallet.Wallet, claims []*Claim) (*Plan, error) {
	if err := r.checkLedger(w); err != nil {
		return nil, err
	}
	// In this order, a transfer that lands in between is not missed.
	purse, err := w.Coins.Purse(ctx)
	if err != nil {
		return nil, err
	} else if err := r.checkPayer(purse.Owner); err != nil {
		return nil, err
	}
	past, payments, err := r.landed(ctx, w)
	if err != nil {
		return nil, err
	}
	plan, landed, most := &Plan{past: past}, len(payments), 0
	for _, open := range purse.Underway() {
		before := len(payments)
		for _, p := range open.Verdict.Transfer.Payments {
			if ours := r.payment(p); ours != nil {
				ours.open, plan.open, payments = open, open, append(payments, ours)
			}
		}
		// Open transfers of a reward spend one coin, so only one of them lands.
		most = max(most, len(payments)-before)
	}
	plan.Left = max(0, r.Claims-landed-most)
	return plan, r.fill(plan, sift(claims, payments), w.Ledger.State.Policy.MaxAmount, func(name string) (string, error) { return w.Payees.Exact(ctx, name) })
}

func (t *Terms) checkPayer(payer string) error {
	if ledger.SameName(payer, t.Sponsor) {
		return nil
	}
	cure := "only they can pay it, and without --fund"
	if fund, isFund := strings.CutPrefix(t.Sponsor, utxo.FundPrefix); isFund {
		cure = "one of its signers pays it with --fund " + fund
	}
	return hint.With(fmt.Errorf("the sponsor is %s, and this would spend the coins of %s", t.Sponsor, payer), "%s", cure)
}

// fill takes good claims in order. Limit is the policy's for one transfer, or 0.
func (t *Terms) fill(plan *Plan, good []*Claim, limit utxo.Amount, payee func(string) (string, error)) error {
	room := maxBatch
	if limit != 0 {
		// If not even one fits, the judge says why.
		room = int(max(1, min(maxBatch, limit/t.Amount)))
	}
	for _, c := range good {
		switch {
		case plan.Left == 0:
			c.set(NoneLeft, "the reward's claims are all taken")
		case plan.open != nil:
			c.set(Unpaid, "run this again once %s has landed", plan.open.Label())
		case len(plan.payments) == room:
			c.set(Unpaid, "this transfer is full; run this again once it has landed")
		default:
			name, err := payee(c.Payee)
			if hint.IsRefused(err) {
				c.set(Unpaid, "%v", err)
				continue
			} else if err != nil {
				return err
			}
			c.State, plan.Left = Due, plan.Left-1
			plan.payments = append(plan.payments, txbody.Payment{To: name, Amount: t.Amount, Memo: t.memo(c.Tag)})
		}
	}
	return nil
}

// Pay sends a plan's transfer, or finishes the one that is open. With neither it
// returns nil. A claim has no date, so after the deadline it takes the sponsor's
// word that the claims came in time.
func (r *Reward) Pay(ctx context.Context, w *wallet.Wallet, plan *Plan, inTime, dryRun bool) (*outbox.Result, error) {
	switch {
	case plan.open != nil:
		return rejoin(ctx, w, plan, dryRun)
	case plan.payments == nil:
		return nil, nil
	case plan.past.Now.After(r.Deadline) && !inTime:
		return nil, hint.Refused(hint.With(fmt.Errorf("the deadline was %s, and a claim does not show when it was made; nothing was sent", r.Deadline.Format(time.RFC3339)),
			"name only the claims that reached you by then, and add --in-time"))
	}
	order := plan.past.Order(plan.payments)
	order.DryRun = dryRun
	return w.SendBy(ctx, plan.past, order)
}

// rejoin returns the transfer that is under way. If this clone began that, it does what was left undone.
func rejoin(ctx context.Context, w *wallet.Wallet, plan *Plan, dryRun bool) (*outbox.Result, error) {
	order := plan.past.Order(plan.open.Verdict.Transfer.Payments)
	begun, err := plan.past.Begun(order)
	if err != nil {
		return nil, err
	}
	if begun && !dryRun {
		return w.SendBy(ctx, plan.past, order)
	}
	result := &outbox.Result{Submission: plan.open.Submission(), OrderID: order.ID, Resumed: true}
	return result, w.Follower.Apply(result, plan.open)
}
