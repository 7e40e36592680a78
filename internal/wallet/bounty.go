package wallet

import (
	"context"
	"errors"
	"fmt"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/wallet/bounty"
	"github.com/gitcoin/gitcoin/internal/wallet/console"
	"github.com/gitcoin/gitcoin/internal/wallet/outbox"
	"github.com/gitcoin/gitcoin/internal/wallet/pay"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// CheckBounties returns a refusal unless the ledger has bounties.
func (w *Wallet) CheckBounties() error {
	if w.Ledger.State.Policy.Rules < ledger.Rules2 {
		return ledger.Refuse(ledger.RuleRules, "bounties need rules 2, and this ledger has rules 1")
	}
	return nil
}

// FindBounty returns the escrow of the bounty that a subject or an id names. See [bounty.Find].
func (w *Wallet) FindBounty(name string) (*ledger.Escrow, error) {
	if err := w.CheckBounties(); err != nil {
		return nil, err
	}
	return bounty.Find(w.Ledger.State, name, w.Ledger.Now())
}

// OpenBounty opens a bounty, whose first pledge is the one payment of an order.
// With no arbiter the payer is the arbiter, and a zero deadline is the usual one.
func (w *Wallet) OpenBounty(ctx context.Context, terms txbody.BountyTerms, o pay.Order) (*outbox.Result, error) {
	if err := w.CheckBounties(); err != nil {
		return nil, err
	}
	if !w.PaysByID(o) {
		return nil, hint.With(errors.New("a bounty is opened by a slip, and never by a pull request"),
			"leave out --pr, --branch and --no-push; --out FILE writes a slip with no network")
	}
	payer, err := w.User.Payer(ctx)
	if err != nil {
		return nil, err
	}
	terms.Arbiter, err = w.findArbiter(ctx, terms.Arbiter, payer)
	if err != nil {
		return nil, err
	}
	o.Opens = &terms
	return w.Send(ctx, o)
}

func (w *Wallet) findArbiter(ctx context.Context, named, payer string) (string, error) {
	switch {
	case named == "":
		return payer, nil
	case utxo.IsFund(named):
		fund, err := w.Ledger.FindFund(named)
		return fund.Account(), err
	}
	name := w.Payees.Holder(ctx, named)
	if !w.Ledger.State.Keys.Has(name) {
		err := fmt.Errorf("%s has no key on this ledger, and so could not award a bounty%s", name, w.Ledger.Suggest(name))
		return "", console.Refuse(err, "have them join first, or name another --arbiter")
	}
	return name, nil
}

// Pledge makes the one payment of an order to the bounty that a subject or an id names.
func (w *Wallet) Pledge(ctx context.Context, name string, o pay.Order) (*outbox.Result, error) {
	e, err := w.pledgedBefore(ctx, name, o)
	if e == nil && err == nil {
		e, err = w.FindBounty(name)
	}
	if err != nil {
		return nil, err
	}
	o.Payments[0].To = e.Account
	return w.Send(ctx, o)
}

// pledgedBefore returns the bounty with a subject to which an order's id has made
// its pledge, or nil. By now the subject may name another bounty, or several.
func (w *Wallet) pledgedBefore(ctx context.Context, subject string, o pay.Order) (*ledger.Escrow, error) {
	if o.ID == "" || !w.PaysByID(o) {
		return nil, nil
	}
	if err := w.User.FindKey(ctx); err != nil {
		return nil, err
	}
	payer, err := w.User.Payer(ctx)
	if err != nil {
		return nil, err
	}
	source, text := txbody.SplitTypedID(o.ID)
	_, paid, err := w.Ledger.State.CurrentID(payer, source, text)
	if paid == nil || err != nil {
		return nil, err
	}
	return bounty.PaidBy(w.Ledger.State, paid, subject, o.Payments[0])
}

// AwardBounty signs for a bounty's arbiter that it pays some people. A lone
// award with no amount is for all that is pledged now.
func (w *Wallet) AwardBounty(ctx context.Context, name string, awards []txbody.Payment) (*outbox.Result, error) {
	e, err := w.FindBounty(name)
	if err != nil {
		return nil, err
	}
	if len(awards) == 0 {
		return nil, errors.New("an award must pay someone")
	}
	if len(awards) == 1 && awards[0].Amount == 0 {
		awards[0].Amount = e.Total()
	}
	awards, err = w.Payees.Resolve(ctx, pay.Order{Payments: awards})
	if err != nil {
		return nil, err
	}
	return w.closeBounty(ctx, e, awards, "Sign this award?")
}

// CancelBounty signs for a bounty's arbiter that every pledge goes back.
func (w *Wallet) CancelBounty(ctx context.Context, name string) (*outbox.Result, error) {
	e, err := w.FindBounty(name)
	if err != nil {
		return nil, err
	}
	return w.closeBounty(ctx, e, nil, "Sign this cancellation?")
}

func (w *Wallet) closeBounty(ctx context.Context, e *ledger.Escrow, awards []txbody.Payment, question string) (*outbox.Result, error) {
	author, _, err := w.User.Registered(ctx)
	if err != nil {
		return nil, err
	}
	arbiter := e.Bounty.Arbiter
	if w.User.Fund != "" && !ledger.SameName(w.User.Fund, arbiter) {
		return nil, ledger.Refuse(ledger.RuleArbiter, "the arbiter of %s is %s, not %s", utxo.ShortOwner(e.Account), arbiter, w.User.Fund)
	}
	return w.proposeSlip(ctx, draft.CloseSlip(author, arbiter, e.Account, awards), question)
}

// Stakes returns what an account has in escrow.
func (w *Wallet) Stakes(account string) (bounty.Stakes, error) {
	return bounty.StakesOf(w.Ledger.State, account, w.Ledger.Now())
}
