// Package byid pays with slips that name an id and no coins, as rules 2 allows.
//
// The ledger accepts each id once, so all that a run must get right is the id. It takes three steps:
//
//  1. recall finds what the ledger, the remote and the journal know of the payer's ids.
//  2. choose picks the id and what to do with it. The rules for that are in decide.go.
//  3. send signs a slip under that id, or hands in the one that is signed already.
//
// It owns the journal's intents. It calls pending to read, and outbox to sign and send.
package byid

import (
	"context"
	"crypto/rand"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/wallet/bounty"
	"github.com/gitcoin/gitcoin/internal/wallet/console"
	"github.com/gitcoin/gitcoin/internal/wallet/identity"
	"github.com/gitcoin/gitcoin/internal/wallet/journal"
	"github.com/gitcoin/gitcoin/internal/wallet/outbox"
	"github.com/gitcoin/gitcoin/internal/wallet/pay"
	"github.com/gitcoin/gitcoin/internal/wallet/pending"
	"github.com/gitcoin/gitcoin/internal/wallet/route"
	"github.com/gitcoin/gitcoin/internal/wallet/view"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// A Payer pays from the balance of the user, or of a fund that they sign for.
type Payer struct {
	Ledger  *view.View
	User    *identity.User
	Console *console.Console
	Journal *journal.Journal
	Routes  *route.Routes
	Pending *pending.Reader
	Outbox  *outbox.Outbox
}

// A run is the work on one order.
type run struct {
	*Payer
	order pay.Order
	// author is the user's name, and account is that or their fund's.
	author  string
	account string
	// set has the account's slips.
	set *pending.Set
	// intents has the journal's for the account.
	intents map[txbody.PaymentID]*journal.Intent
	// bounties has the ledger's, if the order opens one.
	bounties []*ledger.Escrow
}

// Pay implements [pay.Method].
func (p *Payer) Pay(ctx context.Context, o pay.Order) (*outbox.Result, error) {
	if !o.DryRun {
		release, err := pay.Lock(ctx, p.Journal, p.Ledger, p.Console)
		if err != nil {
			return nil, err
		}
		defer release()
	}
	r, err := p.start(ctx, o)
	if err != nil {
		return nil, err
	}
	act, chosen, err := r.choose(ctx)
	if err != nil {
		return nil, err
	}
	if !o.DryRun {
		if err := r.tidy(ctx); err != nil {
			return nil, err
		}
	}
	switch {
	case act == reportPaid:
		return r.reportPaid(chosen)
	case o.NamesCoins(p.Routes):
		return nil, r.errBegunByID(chosen)
	case act == handIn && !o.DryRun:
		return r.handIn(ctx, chosen)
	default:
		return r.sign(ctx, chosen)
	}
}

// Began reports whether an order may be a payment that was signed in this way, and that has
// landed or still could. It must then be paid in no other way. Began asks and signs nothing.
func (p *Payer) Began(ctx context.Context, o pay.Order) (bool, error) {
	r, err := p.start(ctx, o)
	if err != nil {
		return false, err
	}
	act, chosen, err := r.decide(ctx)
	if err != nil {
		return false, err
	}
	return act != signNew && chosen.state != unknown && chosen.state != expired, nil
}

func (p *Payer) start(ctx context.Context, o pay.Order) (*run, error) {
	r := &run{Payer: p, order: o}
	var err error
	r.author, err = p.User.Name(ctx)
	if err != nil {
		return nil, err
	}
	r.account, err = p.User.Payer(ctx)
	if err != nil {
		return nil, err
	}
	r.set, err = p.Pending.Read(ctx, pending.Filter{Name: r.account, Login: p.User.Account().Login})
	if err != nil {
		return nil, console.Retry(err)
	}
	if o.Opens != nil {
		r.bounties, err = bounty.All(r.set.Tip)
		if err != nil {
			return nil, err
		}
	}
	intents, err := p.Journal.Intents()
	if err != nil {
		return nil, err
	}
	r.intents = map[txbody.PaymentID]*journal.Intent{}
	for _, intent := range intents {
		if ledger.SameName(intent.Payer, r.account) {
			r.intents[intent.PaymentID] = intent
		}
	}
	return r, nil
}

// content returns the slip that the run would sign under an id. It is the one
// place that makes a slip of an order: previews and comparisons go by its result.
func (r *run) content(id txbody.PaymentID) txbody.Slip {
	if r.order.Opens != nil {
		return r.opening(id)
	}
	return draft.PaySlip(r.author, r.account, id, r.order.Payments)
}

// randomID returns an id that no other payment has.
func randomID() txbody.PaymentID {
	var id txbody.PaymentID
	rand.Read(id[:])
	return id
}
