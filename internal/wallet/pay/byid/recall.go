package byid

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"time"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/wallet/journal"
	"github.com/gitcoin/gitcoin/internal/wallet/pay/rerun"
	"github.com/gitcoin/gitcoin/internal/wallet/pending"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// A payment is one id of the payer's, with all that is known of it.
type payment struct {
	facts
	id txbody.PaymentID
	// used is nil while the id is free.
	used *ledger.UsedID
	// newest is the version that stands for the payment, if there is any.
	newest *pending.Slip
	// void is the pending slip that would cancel it, if any.
	void *pending.Slip
}

// recallAll returns the payer's ids that a run with no id could mean, oldest first.
func (r *run) recallAll(ctx context.Context) ([]*payment, error) {
	var ids []txbody.PaymentID
	for _, s := range r.set.Originals() {
		// A slip that is over and that this clone knows nothing of is history, however like the order.
		if ledger.Kind(s.Kind).PicksCoins() && !s.Expires.Before(r.set.Date) {
			ids = append(ids, s.PaymentID)
		}
	}
	byText := func(a, b txbody.PaymentID) int { return cmp.Compare(a.String(), b.String()) }
	ids = append(slices.SortedFunc(maps.Keys(r.intents), byText), ids...)

	var all []*payment
	seen := map[txbody.PaymentID]bool{}
	for _, id := range ids {
		if seen[id] {
			continue
		}
		seen[id] = true
		p, err := r.recall(ctx, id)
		if err != nil {
			return nil, err
		}
		all = append(all, p)
	}
	return all, nil
}

// recall works out what has become of one of the payer's ids.
func (r *run) recall(ctx context.Context, id txbody.PaymentID) (*payment, error) {
	p, err := r.examine(ctx, r.set, r.account, id)
	if err != nil {
		return nil, err
	}
	want := r.content(id)
	if p.state == paid {
		p.same = p.used.Kind == ledger.Kind(want.Kind) && p.used.Payments == ledger.HashPayments(want.Payments)
	} else if p.newest != nil {
		p.same = pending.AsksTheSame(p.newest.Slip, &want)
	}

	// What another clone has handed in counts as reported there.
	p.run.Reported = true
	var touched time.Time
	if intent := r.intents[id]; intent != nil {
		p.run.Flags = rerun.Flags{ID: intent.ID, Again: intent.Again}
		p.run.Reported = intent.Stage == journal.Reported
		touched = intent.Touched
	} else if p.newest != nil {
		touched = p.newest.Post.Created
	}
	p.run.Recent = r.looksLikeRerun(p, touched)
	return p, nil
}

// examine returns a payment with its state, and nothing that depends on an order.
func (p *Payer) examine(ctx context.Context, set *pending.Set, payer string, id txbody.PaymentID) (*payment, error) {
	used, err := set.Tip.UsedID(payer, id)
	if err != nil {
		return nil, err
	}
	found := &payment{id: id, used: used}
	for _, s := range set.WithID(payer, id) {
		slipState, err := p.stateOf(ctx, set, s, used)
		if err != nil {
			return nil, err
		}
		if !ledger.Kind(s.Kind).PicksCoins() {
			if slipState == underway {
				found.void = s
			}
			continue
		}
		// A version that can land stands for the payment before a newer one that was given up.
		if slipState >= unposted || found.state < unposted {
			found.newest = s
			found.state = slipState
		}
	}
	switch {
	case used != nil && used.Cancelled():
		found.state = cancelled
	case used != nil:
		found.state = paid
	case found.void != nil:
		found.state = cancelling
	case found.state == expired:
		found.unseen, err = p.Ledger.MayLackBlocks(ctx, found.newest.Expires)
	}
	return found, err
}

// stateOf returns the state of an id that had only this slip: expired, lapsed, unposted or underway.
func (p *Payer) stateOf(ctx context.Context, set *pending.Set, s *pending.Slip, used *ledger.UsedID) (state, error) {
	switch {
	case s.Expires.Before(set.Date):
		return expired, nil
	case used != nil || s.GivenUp:
		return lapsed, nil
	case s.Offered():
		e, err := set.Entry(ctx, s)
		if err != nil || !e.CanLand() {
			return lapsed, err
		}
		return underway, nil
	case !p.User.Wrote(s.Slip):
		return lapsed, nil
	}
	_, err := set.Judge(ledger.Court{}, s.Slip, p.User.Account())
	if refusal := ledger.AsRefusal(err); refusal == nil {
		return unposted, err
	}
	return lapsed, nil
}

// looksLikeRerun reports whether the run is most likely the command of an earlier payment, given again.
func (r *run) looksLikeRerun(p *payment, touched time.Time) bool {
	// Paying oneself twice or never harms nobody, and is not worth a question.
	if _, toOthers := pending.PaidTo(r.order.Payments, r.account); toOthers == 0 {
		return true
	}
	if p.state == underway && (!r.User.Wrote(p.newest.Slip) || r.Outbox.GoesElsewhere(p.newest)) {
		return false
	}
	return r.Ledger.Now().Sub(touched).Abs() < rerun.Within
}
