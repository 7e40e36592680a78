package wallet

import (
	"context"
	"crypto"
	"fmt"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/wallet/console"
	"github.com/gitcoin/gitcoin/internal/wallet/outbox"
	"github.com/gitcoin/gitcoin/internal/wallet/pending"
	"github.com/gitcoin/gitcoin/internal/wallet/route"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// cancelByID withdraws the user's versions of a payment by id, and then signs the void slip that ends
// it for good. It withdraws first, since that needs neither a key nor a history that can be trusted.
func (w *Wallet) cancelByID(ctx context.Context, e *pending.Entry) (*Cancellation, error) {
	if e.Used != nil && e.Used.Cancelled() {
		return &Cancellation{Entry: e}, nil
	}
	if e.Used != nil {
		err := fmt.Errorf("the payment of %s has landed as %s, and cannot be cancelled",
			e.Label(), route.Label(0, e.Used.Proposal))
		return nil, console.Refuse(err, onlyUndone)
	}
	name, err := w.checkPayer(ctx, e)
	if err != nil {
		return nil, err
	}
	w.Console.Say("%s by %s: %s", e.Label(), e.Slip.From, w.Ledger.InUnit(e.Title()))
	if err := w.Console.Confirm(ctx, "Cancel this payment for good?"); err != nil {
		return nil, err
	}
	if err := w.withdrawVersions(ctx, e); err != nil {
		return nil, err
	}
	void, err := w.submitVoid(ctx, draft.VoidSlip(name, e.Known.Payer(), e.Slip.PaymentID))
	if err != nil {
		return nil, fmt.Errorf("%s is not cancelled for good, and a copy of it can still land: %w", e.Label(), err)
	}
	e, err = w.Pending.FindSlip(ctx, e.Known)
	if err != nil {
		return nil, err
	}
	return &Cancellation{Entry: e, Void: void}, nil
}

// checkPayer returns the user's name if they are a slip's payer, or sign for it.
func (w *Wallet) checkPayer(ctx context.Context, e *pending.Entry) (string, error) {
	if e.Slip.LedgerID != w.Ledger.State.Policy.LedgerID {
		return "", console.Refuse(fmt.Errorf("%s is for another ledger", e.Label()), "run this in a clone of that one")
	}
	name, err := w.User.Name(ctx)
	if err != nil {
		return "", err
	}
	payer := e.Known.Payer()
	fund, _ := w.Ledger.State.Policy.Fund(payer)
	if !ledger.SameName(name, payer) && !fund.Has(name) {
		return "", console.Refuse(fmt.Errorf("%s is a payment of %s, and only its payer can cancel it", e.Label(), payer),
			"`gitcoin status --mine` lists yours")
	}
	return name, nil
}

// withdrawVersions takes back the user's slips of an entry's payment, as far as the run reaches them.
func (w *Wallet) withdrawVersions(ctx context.Context, e *pending.Entry) error {
	for _, s := range e.Set.Slips {
		if s.PaymentID != e.Slip.PaymentID || !ledger.Kind(s.Kind).PicksCoins() || !w.User.Wrote(s.Slip) {
			continue
		}
		if !ledger.SameName(s.Payer(), e.Known.Payer()) || s.GivenUp {
			continue
		}
		if s.Post.OnForge() && s.Post.Author.ID != w.User.Account().ID {
			continue // a stranger's copy, which cannot land
		}
		if !w.outbox.Reaches(s) {
			w.Console.Warn("%s stays posted, since this run cannot reach it; hand in the cancellation soon", s.Label())
			continue
		}
		if err := w.outbox.Retract(ctx, s); err != nil {
			return console.Retry(err)
		}
	}
	return nil
}

func (w *Wallet) submitVoid(ctx context.Context, content txbody.Slip) (*outbox.Result, error) {
	if s := w.Ledger.Session; s != nil && s.Elsewhere != nil {
		return nil, hint.Refused(s.Elsewhere)
	}
	return w.submitSlip(ctx, content, func(*ledger.Verdict) (crypto.Signer, error) { return w.User.Unlock(ctx) })
}
