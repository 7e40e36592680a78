package byid

import (
	"context"

	"github.com/gitcoin/gitcoin/internal/wallet/journal"
	"github.com/gitcoin/gitcoin/internal/wallet/pending"
)

// tidy has the journal learn where its slips are, and forget the payments that are over.
func (r *run) tidy(ctx context.Context) error {
	if err := r.Outbox.Record(r.set); err != nil {
		return err
	}
	for id, intent := range r.intents {
		p, err := r.recall(ctx, id)
		if err != nil {
			return err
		}
		// The run's own payment is about to be made again.
		if !p.same {
			if err := r.warnIfLost(p, intent); err != nil {
				return err
			}
		}
		isOver := p.state == cancelled || p.state == unknown || p.state == paid && p.run.Reported
		if !isOver {
			continue
		}
		if err := r.Journal.ForgetIntent(intent); err != nil {
			return err
		}
	}
	return nil
}

// WarnOfLost tells of the payments that this clone wrote in vain, of those whose slips a set has.
// It writes only that it has told of one, so as to tell once.
func (p *Payer) WarnOfLost(ctx context.Context, set *pending.Set) error {
	intents, err := p.Journal.Intents()
	if err != nil {
		return err
	}
	for _, intent := range intents {
		if !set.Filter.Takes(intent.Payer) {
			continue
		}
		found, err := p.examine(ctx, set, intent.Payer, intent.PaymentID)
		if err != nil {
			return err
		}
		if err := p.warnIfLost(found, intent); err != nil {
			return err
		}
	}
	return nil
}

// warnIfLost is for a payment that its user believes pending. On a forge
// the bot tells them if it is not, unless a move has left its issue behind.
func (p *Payer) warnIfLost(found *payment, intent *journal.Intent) error {
	believed := intent.Stage != journal.Begun && !intent.Touched.IsZero()
	if !believed || found.unseen || found.state != expired && found.state != lapsed {
		return nil
	}
	policy := p.Ledger.State.Policy
	switch {
	case found.newest.Moves < policy.Moves:
		p.Console.Warn("%s did not land before the ledger moved; send it again if it is still due", p.name(found.newest))
	case !policy.HasForge():
		p.Console.Warn("%s has not landed, and is no longer pending; send it again if it is still due",
			p.name(found.newest))
	default:
		return nil
	}
	return p.Journal.AmendIntent(intent.Payer, intent.PaymentID, (*journal.Intent).GiveUp)
}
