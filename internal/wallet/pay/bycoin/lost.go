package bycoin

import (
	"fmt"
	"slices"
	"time"

	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/wallet/journal"
	"github.com/gitcoin/gitcoin/internal/wallet/pending"
	"github.com/gitcoin/gitcoin/internal/wallet/route"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// keptAfterExpiry is how long `gitcoin status` can still tell, by its id, what became of a slip.
const keptAfterExpiry = 7 * 24 * time.Hour

// tidyJournal retires the payments of a set's payer that are over, tells of those that are lost, and returns
// the rest. Making is the order of the run, whose user need not be told to make that very payment again.
func (p *Payer) tidyJournal(set *pending.Set, making string) ([]*journal.Payment, error) {
	if err := p.Outbox.Record(set); err != nil {
		return nil, err
	}
	left, over, err := p.review(set, making)
	if err != nil {
		return nil, err
	}
	for _, payment := range over {
		if err := p.Journal.Retire(payment); err != nil {
			return nil, err
		}
	}
	return left, p.forgetSlips(set)
}

// WarnOfLost tells of the payments that this clone wrote in vain, of those whose slips a set has.
// It writes only that it has told of one which a move has left behind, so as to tell once.
func (p *Payer) WarnOfLost(set *pending.Set) error {
	_, _, err := p.review(set, "")
	return err
}

// review sorts the journal's payments of a set's payer, and warns of those that are lost.
// One is over once its user has had its result, and none of its transfers can land any more.
func (p *Payer) review(set *pending.Set, making string) (left, over []*journal.Payment, err error) {
	payments, err := p.Journal.Payments()
	if err != nil {
		return nil, nil, err
	}
	for _, payment := range payments {
		if !set.Filter.Takes(payment.Payer()) {
			continue // the set does not know what its coins will be
		}
		if payment.Order != making {
			if err := p.warnIfLeftBehind(set, payment); err != nil {
				return nil, nil, err
			}
		}
		transfers, err := notDead(set, payment)
		if err != nil {
			return nil, nil, err
		}
		if transfers != nil || payment.Stage != journal.Reported {
			left = append(left, payment)
			continue
		}
		p.warnIfLost(payment)
		over = append(over, payment)
	}
	return left, over, nil
}

// warnIfLost is for a payment that can no longer land, and that its user believes
// on its way. With no forge no bot tells them, and a fund's coins go without their doing.
func (p *Payer) warnIfLost(payment *journal.Payment) {
	own := payment.Own()
	if len(own) == 0 || p.Ledger.State.Policy.HasForge() && !utxo.IsFund(payment.Payer()) {
		return
	}
	landing, err := p.Pending.Landing(own)
	if landing != nil {
		return
	}
	var paid *chain.FundPayment
	if err == nil {
		paid, err = p.paidByCosigner(payment)
	}
	it := fmt.Sprintf("%s (%s)", route.Label(0, own[0].Proposal), p.Ledger.InUnit(own[0].Tx.Title()))
	switch {
	case err != nil:
		p.Console.Warn("%v", err)
	case paid != nil:
		p.Console.Warn("%s will not land, but %s by %s has made the same payment",
			it, route.Label(paid.Number, ledger.SlipID(paid.Slip)), paid.From)
	default:
		p.Console.Warn("%s has not landed, and another payment has spent its coin; send it again if it is still due",
			it)
	}
}

// paidByCosigner returns the slip of another signer that has made a fund's
// payment, from one of its coins or after it was written, or nil.
func (p *Payer) paidByCosigner(payment *journal.Payment) (*chain.FundPayment, error) {
	fund := payment.Payer()
	if !utxo.IsFund(fund) {
		return nil, nil
	}
	for paid, err := range p.Ledger.Chain.PaidBy(fund, time.Time{}) {
		if err != nil {
			return nil, fmt.Errorf("cannot tell what %s has paid: %w", fund, err)
		}
		for _, t := range payment.Own() {
			if ledger.SameName(paid.From, t.Slip.From) || !pending.PaysAlike(t.Tx.Payments, paid.Payments) {
				continue
			}
			if shareCoin(t, paid.Slip) || !paid.Expires.Before(t.Slip.Expires) {
				return &paid, nil
			}
		}
	}
	return nil, nil
}

// forgetSlips has the journal forget the slips that are long over. It keeps one that never landed if
// a payment with an id rests on its change, since nothing else would show that the payment is dead.
func (p *Payer) forgetSlips(set *pending.Set) error {
	over := slices.DeleteFunc(slices.Clone(set.Slips), func(s *pending.Slip) bool {
		return s.Saved == nil || set.Coins.Funded(s.ID) || set.Date.Sub(s.Expires) <= keptAfterExpiry
	})
	if len(over) == 0 {
		return nil
	}
	named, err := p.Journal.PaymentsWithID()
	if err != nil {
		return err
	}
	var wanted []utxo.Hash
	for _, payment := range named {
		for _, t := range payment.Own() {
			wanted = append(wanted, t.Tx.Inputs...)
		}
	}
	// A slip expires after those whose change it spends.
	for _, s := range slices.Backward(over) {
		if slices.Contains(wanted, s.Change) {
			landing, _ := set.Chain.HoldingSlip(s.ID, time.Time{}) // in doubt, it is kept
			if landing == nil {
				wanted = append(wanted, s.Inputs...)
				continue
			}
		}
		if err := p.Journal.ForgetSlip(s.ID); err != nil {
			return err
		}
	}
	return nil
}
