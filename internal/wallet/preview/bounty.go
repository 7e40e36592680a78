package preview

import (
	"time"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/wallet/bounty"
	"github.com/gitcoin/gitcoin/internal/wallet/pending"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// Date writes a time for people.
func Date(t time.Time) string { return t.UTC().Format("2006-01-02 15:04 UTC") }

// pledges says what a backer must know of each bounty that a slip pays.
func (p printer) pledges(s *txbody.Slip) {
	if s.Kind == txbody.SlipBountyOpen {
		p.linef("It opens that bounty, for: %s", text.Line(s.Terms.Subject))
		p.terms(s.Terms)
		p.sameSubject(s.Terms.Subject)
		return
	}
	shown := map[string]bool{}
	for _, payment := range s.Payments {
		if !utxo.IsBounty(payment.To) || shown[payment.To] {
			continue
		}
		shown[payment.To] = true
		e, err := p.state.Escrow(payment.To)
		if err != nil || e == nil {
			p.linef("%s", p.stress("The terms of "+payment.To+" cannot be read."))
			continue
		}
		p.linef("%s holds %s so far, for: %s", utxo.ShortOwner(e.Account), p.ledger.Amount(e.Total()), text.Line(e.Bounty.Subject))
		pledge, _ := pending.PaidTo(s.Payments, e.Account)
		p.linef("With this pledge it holds %s.", p.ledger.Amount(e.Total()+pledge))
		p.terms(e.Bounty.BountyTerms)
		if canClose, err := p.state.CanClose(e.Bounty); err == nil && !canClose {
			p.linef("%s", p.stress("That arbiter can no longer sign for it, so nobody can win it."))
		}
	}
}

// sameSubject points out an open bounty that a new one would stand beside.
func (p printer) sameSubject(subject string) {
	all, err := bounty.All(p.state)
	if err != nil {
		p.linef("%s", p.stress("The ledger's other bounties cannot be read."))
		return
	}
	if open := bounty.OpenWith(all, subject, p.ledger.Now()); len(open) > 0 {
		first := utxo.ShortOwner(open[0].Account)
		p.linef("%s It holds %s, and `gitcoin bounty add %s AMOUNT` adds to it.",
			p.stress(first+" has that subject already."), p.ledger.Amount(open[0].Total()), first)
	}
}

func (p printer) terms(t txbody.BountyTerms) {
	p.linef("Its arbiter is %s, who can award it to anyone. What is not awarded by %s comes back.", t.Arbiter, Date(t.Deadline))
	p.linef("%s", p.stress("A pledge cannot be taken back."))
}

// closing says who gets what of a bounty that is awarded or cancelled.
func (p printer) closing(v *ledger.Verdict) {
	r := v.Release
	total, _ := v.Transfer.Total() // at most the supply
	p.linef("%s holds %s, for: %s", utxo.ShortOwner(r.Account), p.ledger.Amount(total), text.Line(r.Bounty.Subject))
	if len(r.Awards) == 0 {
		p.linef("Its arbiter %s cancels it.", r.Bounty.Arbiter)
	} else {
		p.linef("Its arbiter %s awards:", r.Bounty.Arbiter)
		p.rows(r.Awards)
		p.repeats(r.Awards)
	}
	if len(r.Refunds) > 0 {
		p.linef("Back to its backers:")
		p.rows(r.Refunds)
	}
	if own, _ := pending.PaidTo(r.Awards, r.Bounty.Arbiter); own > 0 {
		p.linef("%s Every backer will see that.", p.stress("It pays the arbiter, "+r.Bounty.Arbiter+"."))
	}
	for _, e := range v.Escrows {
		p.linef("%s has no key yet, and must join by %s, or the award goes back to the backers.",
			e.Account, Date(e.Deposits[len(e.Deposits)-1].Due))
	}
	p.linef("This closes the bounty for good. A pledge that lands before it goes back to its backer.")
}
