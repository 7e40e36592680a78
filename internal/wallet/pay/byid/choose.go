package byid

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/wallet/console"
	"github.com/gitcoin/gitcoin/internal/wallet/pay"
	"github.com/gitcoin/gitcoin/internal/wallet/pending"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// choose returns the payment that the run is, and one of signUnder, handIn and reportPaid.
func (r *run) choose(ctx context.Context) (action, *payment, error) {
	act, p, err := r.decide(ctx)
	if err != nil {
		return act, nil, err
	}
	if act > askIfRerun {
		return act, nil, r.refusal(act, p)
	}
	if r.order.Resume && (act == signNew || p.state == unknown) {
		return act, nil, pay.ErrNothingToResume
	}
	if act == askIfRerun {
		isRerun, err := pay.AskIfRerun(ctx, r.Console, r.order, p.run.ID, r.describe(p))
		if err != nil || isRerun {
			return finish(p.state), p, err
		}
		r.order.Again = true
		act = signNew
	}
	if act != signNew {
		return act, p, nil
	}
	p, err = r.askIfCorrection(ctx)
	if p == nil {
		p = &payment{id: randomID()}
	}
	return signUnder, p, err
}

// decide returns the action that the facts call for. The payment is nil for signNew. It asks and writes nothing.
func (r *run) decide(ctx context.Context) (action, *payment, error) {
	if r.order.ID != "" || r.order.Replace != nil {
		p, err := r.recallNamed(ctx)
		if err != nil {
			return signNew, nil, err
		}
		return decideNamed(p.facts, r.order.Replace != nil), p, nil
	}
	if r.order.DryRun {
		return signNew, nil, nil
	}
	earlier, err := r.recallAll(ctx)
	if err != nil {
		return signNew, nil, err
	}
	act := signNew
	var chosen *payment
	for _, p := range slices.Backward(earlier) {
		if next := decideUnnamed(p.facts, r.order.Again && !r.order.Resume); next > act {
			act = next
			chosen = p
		}
	}
	return act, chosen, nil
}

// recallNamed returns the payment that --id or --replace names. If both are given, they must agree.
func (r *run) recallNamed(ctx context.Context) (*payment, error) {
	var id txbody.PaymentID
	if r.order.ID != "" {
		source, text := txbody.SplitTypedID(r.order.ID)
		var err error
		id, _, err = r.set.Tip.CurrentID(r.account, source, text)
		if err != nil {
			return nil, err
		}
	}
	if old := r.order.Replace; old != nil {
		if err := r.checkReplaced(old, id); err != nil {
			return nil, err
		}
		id = old.PaymentID
		if err := r.set.Include(old); err != nil {
			return nil, err
		}
	}
	return r.recall(ctx, id)
}

// checkReplaced returns why the run cannot replace a slip, or nil. Named is the id of the run's --id, or zero.
func (r *run) checkReplaced(old *pending.Slip, named txbody.PaymentID) error {
	it := r.name(old)
	ledgerID, err := r.set.Tip.LedgerID()
	switch {
	case err != nil:
		return err
	case old.LedgerID != ledgerID:
		return console.Refuse(fmt.Errorf("%s is for another ledger", it), "run this in a clone of that one")
	case !ledger.Kind(old.Kind).PicksCoins():
		return console.Refuse(fmt.Errorf("%s is no payment by id, and so cannot be replaced", it),
			"withdraw it with `gitcoin cancel %s`, and then send the new payment", old.Ref())
	case !ledger.SameName(old.Payer(), r.account):
		return console.Refuse(fmt.Errorf("%s is a payment of %s, and this is one of %s", it, old.Payer(), r.account),
			"only its payer can replace it; a fund's signer gives --fund")
	case !named.IsZero() && named != old.PaymentID:
		return console.Refuse(fmt.Errorf("%s does not have the id %q", it, r.order.ID),
			"leave out --id, or name the payment that has it; `gitcoin status` lists the pending ones")
	}
	return nil
}

// askIfCorrection asks a person who pays the same people as a pending payment does whether
// this replaces it. It returns that payment if so, and else nil. A script always pays both.
func (r *run) askIfCorrection(ctx context.Context) (*payment, error) {
	if !r.Console.AsksPerson() || r.order.Again || r.order.DryRun {
		return nil, nil
	}
	earlier, err := r.recallAll(ctx)
	if err != nil {
		return nil, err
	}
	for _, p := range slices.Backward(earlier) {
		want := r.content(p.id)
		if p.state != underway || p.newest.Kind != want.Kind || !sameRecipients(p.newest.Payments, want.Payments) {
			continue
		}
		r.Console.Say("Wait: %s is still pending.", r.name(p.newest))
		replace, err := r.Console.Either(ctx, "Replace it, or pay both?", "replace", "both")
		if err != nil || replace {
			return p, err
		}
	}
	return nil, nil
}

func sameRecipients(a, b []txbody.Payment) bool {
	recipients := func(payments []txbody.Payment) map[string]bool {
		names := map[string]bool{}
		for _, p := range payments {
			names[ledger.Fold(p.To)] = true
		}
		return names
	}
	return maps.Equal(recipients(a), recipients(b))
}
