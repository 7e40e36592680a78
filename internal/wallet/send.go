package wallet

import (
	"context"
	"errors"
	"fmt"

	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/wallet/console"
	"github.com/gitcoin/gitcoin/internal/wallet/outbox"
	"github.com/gitcoin/gitcoin/internal/wallet/pay"
	"github.com/gitcoin/gitcoin/internal/wallet/pending"
)

// Send shows an order, and once the user agrees, signs it and hands it in. It approves a pull request too.
// Call [follow.Follower.Done] once the user has had the result.
func (w *Wallet) Send(ctx context.Context, o pay.Order) (*outbox.Result, error) {
	o, err := w.prepare(ctx, o)
	if err != nil {
		return nil, err
	}
	m, err := w.method(ctx, o)
	if err != nil {
		return nil, err
	}
	return w.pay(ctx, m, o)
}

// SendBy is [Wallet.Send] by a certain method.
func (w *Wallet) SendBy(ctx context.Context, m pay.Method, o pay.Order) (*outbox.Result, error) {
	o, err := w.prepare(ctx, o)
	if err != nil {
		return nil, err
	}
	return w.pay(ctx, m, o)
}

// PaysByID reports whether an order that is a new payment would be paid by id.
func (w *Wallet) PaysByID(o pay.Order) bool {
	return w.Ledger.State.Policy.PaysByID() && !o.NamesCoins(w.Routes)
}

// method is the one place that chooses how an order is paid. Nothing keeps a transfer
// from landing beside a payment by id, so a payment stays with the method that began it.
func (w *Wallet) method(ctx context.Context, o pay.Order) (pay.Method, error) {
	switch {
	case o.Replace != nil && !w.PaysByID(o):
		return nil, console.Refuse(errors.New("--replace is for a payment by id, which takes rules 2 and no --pr or --inputs"),
			"withdraw the old payment with `gitcoin cancel`, and then send the new one")
	case o.Replace != nil, o.Opens != nil:
		return w.ByID, nil
	case !w.Ledger.State.Policy.PaysByID():
		return w.Coins, nil
	}
	if w.PaysByID(o) {
		began, err := w.Coins.Began(ctx, o)
		if err != nil || !began {
			return w.ByID, err
		}
	}
	began, err := w.ByID.Began(ctx, o)
	if err != nil || began {
		return w.ByID, err
	}
	return w.Coins, nil
}

// prepare checks an order, finds the user's key, and resolves the recipients.
func (w *Wallet) prepare(ctx context.Context, o pay.Order) (pay.Order, error) {
	chosen, err := w.Routes.Chosen()
	if err != nil {
		return o, err
	}
	if (o.LeaveUnapproved || o.Version == 1) && chosen.Origin() != proposal.PullRequest {
		return o, errors.New("this order needs a pull request, and the wallet was opened to write slips")
	}
	if o.ID != "" && o.Again && w.Ledger.State.Policy.Moves == 0 {
		return o, hint.With(errors.New("--id and --again go together only on a ledger that has moved"),
			"to pay once more, give an --id that is new")
	}
	if err := w.User.FindKey(ctx); err != nil {
		return o, err
	}
	if _, err := w.User.Payer(ctx); err != nil {
		return o, err
	}
	if o.Opens != nil {
		return o, nil // its recipient follows from its terms
	}
	o.Payments, err = w.Payees.Resolve(ctx, o)
	if err != nil {
		return o, err
	}
	if !w.PaysByID(o) {
		w.Payees.SayKeyless(o.Payments) // the preview of a payment by id does that
	}
	w.defuseMemos(o)
	return o, nil
}

func (w *Wallet) pay(ctx context.Context, m pay.Method, o pay.Order) (*outbox.Result, error) {
	r, err := m.Pay(ctx, o)
	if err != nil {
		return nil, err
	}
	if o.LeaveUnapproved {
		return r, w.Follower.Update(ctx, r)
	}
	return r, w.approveOwn(ctx, r)
}

// defuseMemos rewords the memos that would close an issue.
func (w *Wallet) defuseMemos(o pay.Order) {
	if !draft.MustCarry(w.Ledger.State) {
		return
	}
	for i, p := range o.Payments {
		if safe := draft.Defuse(p.Memo); safe != p.Memo {
			o.Payments[i].Memo = safe
			w.Console.Warn("%sthe memo is now %q: this ledger keeps it in a commit message, "+
				"where GitHub would close what it names", o.Place(i), safe)
		}
	}
}

// Consolidate joins as many of the payer's coins as one payment can.
func (w *Wallet) Consolidate(ctx context.Context) (*outbox.Result, error) {
	consolidation := w.Coins.Consolidation
	if w.PaysByID(pay.Order{}) {
		consolidation = w.ByID.Consolidation
	}
	o, err := consolidation(ctx)
	if err != nil {
		return nil, err
	}
	return w.Send(ctx, o)
}

// FindPayment returns the slip that a target names, for [pay.Order.Replace].
func (w *Wallet) FindPayment(ctx context.Context, t pending.Target) (*pending.Slip, error) {
	e, err := w.Pending.Find(ctx, t)
	if err != nil {
		return nil, err
	}
	if e.Known == nil {
		return nil, console.Refuse(fmt.Errorf("%s is no payment by id, and so cannot be replaced", e.Label()),
			"withdraw it with `gitcoin cancel %s`, and then send the new payment", e.Ref())
	}
	return e.Known, nil
}
