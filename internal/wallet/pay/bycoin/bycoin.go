// Package bycoin pays with transfers that name their coins, as slips or pull requests.
//
// The ledger knows coins and not payments, so it is this package that keeps a payment
// from landing twice. A run takes four steps, each in a file of its name:
//
//  1. recall finds the earlier payments of the same order.
//  2. examine works out what has become of each.
//  3. choose decides whether to pay, replace, resume or ask.
//  4. sign picks coins that conflict with all that the transfer replaces, and sends it.
//
// It owns the journal's payments. It calls rerun and coinplan to decide, and outbox to sign
// and send. Nothing that it calls depends on it, so another [pay.Method] can do without it.
package bycoin

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/wallet/console"
	"github.com/gitcoin/gitcoin/internal/wallet/identity"
	"github.com/gitcoin/gitcoin/internal/wallet/journal"
	"github.com/gitcoin/gitcoin/internal/wallet/outbox"
	"github.com/gitcoin/gitcoin/internal/wallet/pay"
	"github.com/gitcoin/gitcoin/internal/wallet/pay/rerun"
	"github.com/gitcoin/gitcoin/internal/wallet/pending"
	"github.com/gitcoin/gitcoin/internal/wallet/route"
	"github.com/gitcoin/gitcoin/internal/wallet/view"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A Payer spends the coins of the user, or of a fund that they sign for.
type Payer struct {
	Ledger  *view.View
	User    *identity.User
	Console *console.Console
	Journal *journal.Journal
	Routes  *route.Routes
	Pending *pending.Reader
	Outbox  *outbox.Outbox
}

// A run is one call of [Payer.Pay].
type run struct {
	payer  *Payer
	order  pay.Order
	series *Series // nil unless the order is of one
	purse  *Purse
	form   form
	// digest is the order's [journal.OrderOf].
	digest string
	// earlier is empty unless the run is journalled.
	earlier recalled
	// overtaken has the earlier payments that landed long ago.
	overtaken []*journal.Payment
}

// Pay implements [pay.Method].
func (p *Payer) Pay(ctx context.Context, o pay.Order) (*outbox.Result, error) {
	return p.pay(ctx, o, nil)
}

func (p *Payer) pay(ctx context.Context, o pay.Order, series *Series) (*outbox.Result, error) {
	r := &run{payer: p, order: o, series: series}
	release, err := r.lock(ctx)
	if err != nil {
		return nil, err
	}
	defer release()
	return r.pay(ctx)
}

// Began reports whether an order may be a payment that was signed in this way, and that has
// landed or still could. It must then be paid in no other way. Began asks and signs nothing.
// It refuses an id that an earlier home of the ledger may have paid.
func (p *Payer) Began(ctx context.Context, o pay.Order) (bool, error) {
	r := &run{payer: p, order: o}
	release, err := r.lock(ctx)
	if err != nil {
		return false, err
	}
	defer release()
	if !r.journalled() {
		return false, nil
	}
	if err := r.read(ctx); err != nil {
		return false, err
	}
	action, found, err := r.decide(ctx)
	if err != nil {
		return false, err
	}
	if action != rerun.Pay && found.outcome != rerun.Void {
		return true, nil
	}
	if err := r.checkOldID(ctx); err != nil {
		return false, err
	}
	return false, r.noteOvertaken()
}

// lock sets the run's form, and keeps other runs out if this one uses the journal.
func (r *run) lock(ctx context.Context) (release func(), err error) {
	r.form, err = r.payer.form()
	if err != nil {
		return nil, err
	}
	if !r.journalled() {
		return func() {}, nil
	}
	return pay.Lock(ctx, r.payer.Journal, r.payer.Ledger, r.payer.Console)
}

// read finds the payer's coins, and the earlier payments of the order.
func (r *run) read(ctx context.Context) error {
	var err error
	r.purse, err = r.payer.Purse(ctx)
	if err != nil {
		return console.Retry(err)
	}
	r.digest = journal.OrderOf(r.purse.Owner, r.order.Payments)
	if !r.journalled() {
		return nil
	}
	return r.recall(ctx)
}

func (r *run) pay(ctx context.Context) (*outbox.Result, error) {
	if err := r.read(ctx); err != nil {
		return nil, err
	}
	action, found, err := r.choose(ctx)
	if err != nil {
		return nil, err
	}
	switch action {
	case rerun.Resume:
		return r.resume(ctx, found)
	case rerun.Replace:
		return r.sign(ctx, found.payment)
	case rerun.Pay:
		return r.sign(ctx, &journal.Payment{Order: r.digest})
	default:
		return nil, errors.New("nothing was sent, since it is not known whether this is a new payment")
	}
}

// journalled is false where the user carries a pull request on by hand, and has not asked with an id.
func (r *run) journalled() bool {
	if r.order.DryRun || r.payer.Routes.Pulls.Stages() {
		return false
	}
	return r.form.isSlip() || r.order.ID != "" || r.payer.Ledger.Session != nil
}

// idKey returns the [journal.IDKey] of an id of the run's payer, or "" for none.
func (r *run) idKey(id string) string {
	if id == "" {
		return ""
	}
	return journal.IDKey(r.purse.Owner, id)
}

// transferOf returns the transfer in a slip, or nil.
func transferOf(s *pending.Slip) *journal.Transfer {
	return parsed(&journal.Transfer{Body: s.String(), Proposal: s.ID})
}

// transferIn returns the transfer in a proposal's body, or nil.
func transferIn(p proposal.Proposal) *journal.Transfer {
	return parsed(&journal.Transfer{Body: p.Body, Branch: p.HeadBranch, Pull: p.Number, URL: p.URL})
}

func parsed(t *journal.Transfer) *journal.Transfer {
	if t.Parse() != nil {
		return nil
	}
	return t
}

// notDead returns those of a payment's transfers that could still land: if they were reopened,
// mended or handed in, or if a block that was given up were made again. The newest comes first.
func notDead(set *pending.Set, p *journal.Payment) ([]*journal.Transfer, error) {
	var all []*journal.Transfer
	for _, t := range p.Own() {
		dead, err := set.Coins.Dead(t.Tx.Inputs)
		if err != nil {
			return nil, fmt.Errorf("cannot tell whether %s can still land: %w", t.Tx.Title(), err)
		}
		if !dead {
			all = append(all, t)
		}
	}
	return all, nil
}

// shareCoin reports whether a transfer spends a coin that a slip spends too.
func shareCoin(t *journal.Transfer, s *txbody.Slip) bool {
	return slices.ContainsFunc(t.Tx.Inputs, func(id utxo.Hash) bool { return slices.Contains(s.Inputs, id) })
}
