package wallet

import (
	"slices"
	"time"
)

// progress journals that a run is at work on a receipt's payment, and how far it is.
func (s *sending) progress(r *Receipt) error {
	p := r.payment
	r.ID = p.ID
	p.Stage, p.Touched, p.Moves, p.Again = begun, s.now(), s.State.Policy.Moves, p.Again || s.Again
	for _, t := range p.Transfers {
		if t.Pull == 0 && t.Branch == r.Branch && t.Body == r.Body && r.Pull != 0 {
			t.Pull, t.URL = r.Pull, r.URL
		}
	}
	return s.journal().save(p)
}

// enter adds a transfer that was just signed to its payment.
func (s *sending) enter(r *Receipt, p *payment) error {
	t := &transfer{Body: r.Body, Proposal: r.Proposal, Branch: r.Branch, Commit: r.Commit}
	if err := t.parse(); err != nil {
		return err
	}
	for _, other := range slices.Concat(s.past, s.others) {
		// Whoever pays once more has taken note of what landed before.
		overtaken := s.Again && slices.Contains(s.overtaken, other)
		if other == p || !overtaken && !other.has(t) {
			continue
		}
		if err := s.journal().amend(other, func(other *payment) {
			for _, twin := range other.Transfers {
				twin.Ceded = twin.Ceded || twin.coin == t.coin
			}
			if overtaken {
				other.Stage = reported
			}
		}); err != nil {
			return err
		}
	}
	if s.ID != "" {
		p.ID = s.ID
	}
	p.Transfers, r.payment = append(p.Transfers, t), p
	return nil
}

// Done ends a run of [Wallet.Send]. From then on the same order is a new
// payment, once this one has landed.
func (w *Wallet) Done(r *Receipt) error {
	return w.journal().amend(r.payment, func(p *payment) { p.Stage = reported })
}

// Shown journals that the user has been told where a proposal stands.
func (w *Wallet) Shown(r *Standing) error {
	is := func(p *payment, t *transfer) bool {
		return t.slip != nil && t.Proposal == r.ID() || t.Pull != 0 && t.Pull == r.Pull.Number && p.Moves == w.State.Policy.Moves
	}
	return w.amendPayment(is, func(p *payment) {
		if r.Landed && p.Stage == followed {
			p.Stage = reported
		} else if Failure(r) != nil && p.Stage != begun && (r.Block.IsZero() || !r.IsSlip()) {
			giveUp(p)
		}
	})
}

// amendPayment changes the payment that has a certain transfer as its latest.
func (w *Wallet) amendPayment(is func(*payment, *transfer) bool, change func(*payment)) error {
	all, err := w.journal().list("")
	for _, p := range all {
		if own := p.own(); len(own) > 0 && is(p, own[0]) {
			return w.journal().amend(p, change)
		}
	}
	return err
}

// giveUp is for a payment that the user believes lost. Should it land after
// all, the same order leads to a question.
func giveUp(p *payment) { p.Stage, p.Touched = followed, time.Time{} }
