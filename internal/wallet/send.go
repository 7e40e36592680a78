package wallet

import (
	"context"
	"errors"

	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/wallet/outbox"
	"github.com/gitcoin/gitcoin/internal/wallet/pay"
)

// Send shows an order, and once the user agrees, signs it and hands it in. It approves a pull request too.
// Call [follow.Follower.Done] once the user has had the result.
func (w *Wallet) Send(ctx context.Context, o pay.Order) (*outbox.Result, error) {
	return w.SendBy(ctx, w.method(o), o)
}

// method is the one place that chooses how an order is paid.
func (w *Wallet) method(pay.Order) pay.Method { return w.Coins }

// SendBy is [Wallet.Send] by a certain method.
func (w *Wallet) SendBy(ctx context.Context, m pay.Method, o pay.Order) (*outbox.Result, error) {
	chosen, err := w.Routes.Chosen()
	if err != nil {
		return nil, err
	}
	if (o.LeaveUnapproved || o.Version == 1) && chosen.Origin() != proposal.PullRequest {
		return nil, errors.New("this order needs a pull request, and the wallet was opened to write slips")
	}
	if err := w.User.FindKey(ctx); err != nil {
		return nil, err
	}
	if _, err := w.User.Payer(ctx); err != nil {
		return nil, err
	}
	o.Payments, err = w.Payees.Resolve(ctx, o)
	if err != nil {
		return nil, err
	}
	w.defuseMemos(o)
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

// Consolidate joins as many of the payer's coins as fit in one transfer, smallest first.
func (w *Wallet) Consolidate(ctx context.Context) (*outbox.Result, error) {
	o, err := w.Coins.Consolidation(ctx)
	if err != nil {
		return nil, err
	}
	return w.SendBy(ctx, w.Coins, o)
}
