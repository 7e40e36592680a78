package byid

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/wallet/console"
	"github.com/gitcoin/gitcoin/internal/wallet/pay"
	"github.com/gitcoin/gitcoin/internal/wallet/pending"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A Batch makes many payments after one question, each as a slip with an id of its own.
//
// Each id comes from a text, so a batch needs no intent in the journal, and never asks whether a run is
// a rerun. It reads the payer's slips once, and keeps the clone's other runs from paying until it is closed.
type Batch struct {
	// Set has the payer's slips.
	Set *pending.Set

	run     *run
	source  txbody.IDSource
	release func()
}

// An Item is one payment of a batch.
type Item struct {
	// Text gives the payment its id.
	Text    string
	Payment txbody.Payment
	// Pending is the slip that makes the payment already, if any. Nothing is signed for the item then.
	Pending *pending.Slip
}

// A Version is a slip that could still land: its id is free, and it has not expired.
type Version struct {
	*pending.Slip
	// Pending is false if it was withdrawn, refused or replaced, or is being cancelled.
	Pending bool
}

// NewBatch begins a batch whose texts come from one source. The caller must close it.
func (p *Payer) NewBatch(ctx context.Context, source txbody.IDSource, dryRun bool) (*Batch, error) {
	b := &Batch{source: source, release: func() {}}
	var err error
	if !dryRun {
		b.release, err = pay.Lock(ctx, p.Journal, p.Ledger, p.Console)
		if err != nil {
			return nil, err
		}
	}
	if err := b.read(ctx, p, dryRun); err != nil {
		b.release()
		return nil, err
	}
	return b, nil
}

func (b *Batch) read(ctx context.Context, p *Payer, dryRun bool) error {
	r, err := p.start(ctx, pay.Order{DryRun: dryRun})
	if err != nil {
		return err
	}
	// An issue that another signer has closed can be reopened.
	if utxo.IsFund(r.account) && p.Ledger.HasToken() {
		r.set, err = p.Pending.Read(ctx, pending.Filter{Name: r.account, Closed: true})
	}
	b.run = r
	b.Set = r.set
	return console.Retry(err)
}

// Close lets other runs of the clone pay.
func (b *Batch) Close() { b.release() }

// Versions returns the payer's slips that could still make some payment which includes takes.
func (b *Batch) Versions(ctx context.Context, includes func(txbody.Payment) bool) ([]Version, error) {
	var all []Version
	for _, s := range b.Set.Originals() {
		if !ledger.Kind(s.Kind).PicksCoins() || s.Expires.Before(b.Set.Date) {
			continue
		}
		if !slices.ContainsFunc(s.Payments, includes) {
			continue
		}
		p, err := b.run.examine(ctx, b.Set, b.run.account, s.PaymentID)
		if err != nil {
			return nil, err
		}
		if p.used == nil && slices.Contains(b.Set.WithID(b.run.account, s.PaymentID), s) {
			all = append(all, Version{Slip: s, Pending: p.state == underway && p.newest == s})
		}
	}
	return all, nil
}

// FreeID returns the id that a new slip for a text would have.
// If that is taken, the error has the mark of [hint.Refused].
func (b *Batch) FreeID(ctx context.Context, text string) (txbody.PaymentID, error) {
	p, err := b.freePayment(ctx, text)
	if err != nil {
		return txbody.PaymentID{}, err
	}
	return p.id, nil
}

// freePayment returns the payment that has a text's id, unless that is paid, pending or being cancelled.
func (b *Batch) freePayment(ctx context.Context, text string) (*payment, error) {
	id, _, err := b.Set.Tip.CurrentID(b.run.account, b.source, text)
	if err != nil {
		return nil, err
	}
	p, err := b.run.examine(ctx, b.Set, b.run.account, id)
	if err != nil {
		return nil, err
	}
	switch p.state {
	case paid:
		return nil, hint.Refused(errors.New("another payment has used its id"))
	case underway:
		return nil, hint.Refused(fmt.Errorf("%s has its id, and is pending", b.run.name(p.newest)))
	case cancelling:
		return nil, hint.Refused(fmt.Errorf("%s is cancelling its payment; run this again once that has landed",
			p.void.Label()))
	default:
		return p, nil
	}
}

// checkBalance refuses a batch of which only a part could land.
func (b *Batch) checkBalance(ctx context.Context, items []Item) error {
	r := b.run
	var all txbody.Transfer
	for _, item := range items {
		all.Payments = append(all.Payments, item.Payment)
	}
	total, err := all.Total()
	if err != nil {
		return err
	}
	balance, err := r.Ledger.Balance(ctx, r.account)
	if err != nil {
		return err
	}
	if balance < total {
		return b.Set.Tip.RefuseShort(r.account, balance, total)
	}
	return nil
}
