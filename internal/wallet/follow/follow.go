package wallet

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// Revisit returns where a receipt's proposal stands now.
func (w *Wallet) Revisit(ctx context.Context, r *Receipt) (*Standing, error) {
	if r.Pull != 0 {
		return w.Review(ctx, r.Pull)
	}
	s, err := parseSlip(r.Body)
	if err != nil {
		return nil, err
	}
	s.Way, s.File = asFile, r.File
	return w.findSlip(ctx, s)
}

// followable is false for what the user has yet to open a pull request for, and for a rehearsal.
func (r *Receipt) followable() bool { return r.Pull != 0 || r.Slip && r.Body != "" }

// update brings a receipt up to date with its proposal.
func (w *Wallet) update(ctx context.Context, r *Receipt) error {
	if !r.followable() || r.Landed {
		return nil
	}
	now, err := w.Revisit(ctx, r)
	if err != nil {
		return again(err)
	}
	return w.apprise(r, now)
}

// apprise goes by what the receipt says was proposed, since a pull request can be
// made into anything. A transfer has landed if a block holds it, by whatever way.
func (w *Wallet) apprise(r *Receipt, now *Standing) error {
	r.Waiting, r.MayVote, r.InFile = WaitsFor(now), w.MayVote(now), now.InFile()
	w.Caution(now.Cautions...)
	changed := (now.Verdict != nil || now.Slip != nil) && now.ID() != r.Proposal
	if signed := r.transfers(); signed != nil && (changed || !now.alive()) {
		paid, err := w.held(signed)
		if err != nil {
			return err
		} else if paid != nil {
			r.Landed, r.Block = true, paid.Block
		}
		changed = changed || now.Landed
	} else if changed = changed || now.Recorded != (utxo.Hash{}) && now.Recorded != r.Proposal; now.Landed && !changed {
		r.Landed, r.Block = true, now.Block
	}
	if r.Landed {
		r.Waiting, r.MayVote = "", false
		return nil
	}
	err := Failure(now)
	if w.justMoved() && (r.Pushed || r.URL != "") {
		err = hint.Refused(hint.With(fmt.Errorf("the ledger has moved to %s, and %s did not land before that", w.State.Policy.Where(), r.Label()), "make it again there, from this clone"))
	} else if changed {
		err = hint.Refused(hint.With(fmt.Errorf("%s is no longer what it was, and that has not landed", r.Label()), "read it with `gitcoin status %s`", r.Ref()))
	}
	if err != nil {
		return errors.Join(err, w.journal().amend(r.payment, giveUp))
	}
	return nil
}

// transfers returns those of which any one makes a receipt's payment.
func (r *Receipt) transfers() []*transfer {
	if r.payment != nil {
		return r.payment.own()
	}
	if t := (&transfer{Body: r.Body}); r.Kind == ledger.KindTransfer && t.parse() == nil {
		return []*transfer{t}
	}
	return nil
}

// Wait follows a proposal until it lands, fails, or the context ends.
func (w *Wallet) Wait(ctx context.Context, r *Receipt) error {
	const longestPause, maxFailures = 15 * time.Second, 3
	stop := func(err error) error {
		return errors.Join(then(err, fmt.Sprintf("follow it with `gitcoin status %s --wait`", r.Ref())),
			w.journal().amend(r.payment, func(p *payment) { p.Stage, p.Touched = followed, w.now() }))
	}
	if !r.followable() && !r.Landed {
		return hint.With(errors.New("there is no pull request to wait for"), "open it, and then run `gitcoin status N --wait`")
	}
	said, failures := "", 0
	for pause := 200 * time.Millisecond; !r.Landed; pause = min(pause*3/2, longestPause) {
		if r.Waiting != said {
			w.say("Waiting for %s ...", r.Waiting)
			said = r.Waiting
		}
		if err := sleep(ctx, pause); err != nil {
			return stop(fmt.Errorf("stopped waiting for %s, which is not withdrawn: %w", r.Label(), err))
		}
		now, err := w.Revisit(ctx, r)
		if err != nil {
			if failures++; failures > maxFailures {
				return stop(err)
			}
			continue
		}
		failures = 0
		if err := w.apprise(r, now); err != nil {
			return err
		}
	}
	return nil
}
