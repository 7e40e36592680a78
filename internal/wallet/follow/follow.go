// Package follow follows a proposal to its block.
//
// It owns what the journal knows of how much the user has been told, which decides
// whether the same command is later a rerun or a new payment. It calls pending to read.
package follow

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/wallet/console"
	"github.com/gitcoin/gitcoin/internal/wallet/identity"
	"github.com/gitcoin/gitcoin/internal/wallet/journal"
	"github.com/gitcoin/gitcoin/internal/wallet/outbox"
	"github.com/gitcoin/gitcoin/internal/wallet/pending"
	"github.com/gitcoin/gitcoin/internal/wallet/view"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A Follower follows one user's proposals.
type Follower struct {
	Ledger  *view.View
	User    *identity.User
	Console *console.Console
	Journal *journal.Journal
	Pending *pending.Reader
}

// Revisit returns where a result's proposal stands now.
func (f *Follower) Revisit(ctx context.Context, r *outbox.Result) (*pending.Entry, error) {
	if r.Number != 0 {
		return f.Pending.Find(ctx, pending.Target{Number: r.Number})
	}
	signed, err := ledger.ReadSlip(r.Body)
	if err != nil {
		return nil, err
	}
	s := pending.NewSlip(signed)
	s.Way = journal.AsFile
	s.File = r.File
	return f.Pending.FindSlip(ctx, s)
}

// followable is false for what the user has yet to open a pull request for, and for a dry run.
func followable(r *outbox.Result) bool { return r.Number != 0 || r.IsSlip && r.Body != "" }

// Update reads a result's proposal afresh, and then is like [Follower.Apply].
func (f *Follower) Update(ctx context.Context, r *outbox.Result) error {
	if !followable(r) || r.Landed {
		return nil
	}
	now, err := f.Revisit(ctx, r)
	if err != nil {
		return console.Retry(err)
	}
	return f.Apply(r, now)
}

// Apply brings a result up to date with where its proposal stands. It returns an error if that will not land.
func (f *Follower) Apply(r *outbox.Result, now *pending.Entry) error {
	f.Console.WarnOnce(now.Cautions...)
	r.InFile = now.InFile()
	changed, err := f.findBlock(r, now)
	if err != nil {
		return err
	}
	if r.Landed {
		r.Waiting = ""
		r.MayVote = false
		return nil
	}
	r.Waiting = now.WaitsFor()
	r.MayVote = f.MayVote(now)

	failure := now.Failure()
	if f.Ledger.JustMoved() && (r.Posted || r.URL != "") {
		err := fmt.Errorf("the ledger has moved to %s, and %s did not land before that",
			f.Ledger.State.Policy.Where(), r.Label())
		failure = console.Refuse(err, "make it again there, from this clone")
	} else if changed {
		failure = console.Refuse(fmt.Errorf("%s is no longer what it was, and that has not landed", r.Label()),
			"read it with `gitcoin status %s`", r.Ref())
	}
	if failure == nil {
		return nil
	}
	return errors.Join(failure, f.record(r, journal.Followed, time.Time{}))
}

// record saves how much the user knows of a result's payment. Touched is as in [journal.Payment].
func (f *Follower) record(r *outbox.Result, stage journal.Stage, touched time.Time) error {
	if r.Tracked {
		return f.Journal.AmendIntent(r.Payer, r.PaymentID, func(intent *journal.Intent) {
			intent.Stage = stage
			intent.Touched = touched
		})
	}
	return f.Journal.Amend(r.Payment, func(p *journal.Payment) {
		p.Stage = stage
		p.Touched = touched
	})
}

// findBlock notes in a result whether it has landed, and reports whether its pull request or issue now
// proposes something else. It goes by what was signed, since a pull request can be made into anything.
func (f *Follower) findBlock(r *outbox.Result, now *pending.Entry) (changed bool, err error) {
	changed = (now.Verdict != nil || now.Slip != nil) && now.ID() != r.ID
	if !changed && now.Done() {
		r.Landed = true
		// The id is used, whether or not this clone has the history that shows where.
		if found, _ := f.Ledger.Chain.HoldingSlip(now.Used.Proposal, time.Time{}); found != nil {
			r.Block = found.Block
		}
		return false, nil
	}
	transfers := transfersOf(r)
	if transfers == nil || !changed && now.Viable() {
		changed = changed || now.Recorded != (utxo.Hash{}) && now.Recorded != r.ID
		if now.Landed && !changed {
			r.Landed = true
			r.Block = now.Block
		}
		return changed, nil
	}
	// A transfer has landed if a block holds it, by whatever way it came there.
	landing, err := f.Pending.Landing(transfers)
	if err != nil {
		return false, err
	}
	if landing != nil {
		r.Landed = true
		r.Block = landing.Block
	}
	return changed || now.Landed, nil
}

// transfersOf returns the transfers of which any one makes a result's payment, or nil if it names no coins.
func transfersOf(r *outbox.Result) []*journal.Transfer {
	if r.Payment != nil {
		return r.Payment.Own()
	}
	t := &journal.Transfer{Body: r.Body}
	if r.Kind != ledger.KindTransfer || t.Parse() != nil {
		return nil
	}
	return []*journal.Transfer{t}
}

// MayVote reports whether a proposal waits for the user's vote.
// It is false until [identity.User.Name] has found the user.
func (f *Follower) MayVote(e *pending.Entry) bool {
	name, err := f.Ledger.State.Identify(f.User.Account())
	return err == nil && e.AwaitsVoteOf(name)
}

// Wait follows a proposal until it lands, fails, or the context ends.
func (f *Follower) Wait(ctx context.Context, r *outbox.Result) error {
	const (
		firstPause   = 200 * time.Millisecond
		longestPause = 15 * time.Second
		maxFailures  = 3
	)
	if !followable(r) && !r.Landed {
		return hint.With(errors.New("there is no pull request to wait for"),
			"open it, and then run `gitcoin status N --wait`")
	}
	said := ""
	failures := 0
	for pause := firstPause; !r.Landed; pause = min(pause*3/2, longestPause) {
		if r.Waiting != said {
			f.Console.Say("Waiting for %s ...", r.Waiting)
			said = r.Waiting
		}
		if err := console.Sleep(ctx, pause); err != nil {
			return f.stop(r, fmt.Errorf("stopped waiting for %s, which is not withdrawn: %w", r.Label(), err))
		}
		now, err := f.Revisit(ctx, r)
		if err != nil {
			failures++
			if failures > maxFailures {
				return f.stop(r, err)
			}
			continue
		}
		failures = 0
		if err := f.Apply(r, now); err != nil {
			return err
		}
	}
	return nil
}

// stop ends a wait, and leaves the user to learn the end from `gitcoin status`.
func (f *Follower) stop(r *outbox.Result, cause error) error {
	err := f.record(r, journal.Followed, f.Ledger.Now())
	return errors.Join(console.Then(cause, fmt.Sprintf("follow it with `gitcoin status %s --wait`", r.Ref())), err)
}

// Done records that the user has had a result. From then on the same order is
// a new payment, once this one has landed.
func (f *Follower) Done(r *outbox.Result) error {
	if r.Tracked {
		return f.record(r, journal.Reported, f.Ledger.Now())
	}
	return f.Journal.Amend(r.Payment, func(p *journal.Payment) { p.Stage = journal.Reported })
}

// Shown records that the user has been told where a proposal stands.
func (f *Follower) Shown(e *pending.Entry) error {
	if e.Known != nil && ledger.Kind(e.Known.Kind).PicksCoins() {
		return f.shownByID(e)
	}
	isIt := func(p *journal.Payment, t *journal.Transfer) bool {
		isSlip := t.Slip != nil && t.Proposal == e.ID()
		isPull := t.Pull != 0 && t.Pull == e.Number && p.Moves == f.Ledger.State.Policy.Moves
		return isSlip || isPull
	}
	// A copy of a slip that has landed fails too, and yet the payment is made.
	lost := e.Failure() != nil && (e.Block.IsZero() || !e.IsSlip())
	if !e.Landed && !lost {
		return nil
	}
	return f.Journal.AmendLatest(isIt, func(p *journal.Payment) {
		if e.Landed && p.Stage == journal.Followed {
			p.Stage = journal.Reported
		} else if lost && p.Stage != journal.Begun {
			p.GiveUp()
		}
	})
}

func (f *Follower) shownByID(e *pending.Entry) error {
	// A version that another replaces says nothing of what becomes of the payment.
	lost := e.Failure() != nil && e.Used == nil && e.Rival == nil
	if !e.Done() && !lost {
		return nil
	}
	return f.Journal.AmendIntent(e.Known.Payer(), e.Known.PaymentID, func(intent *journal.Intent) {
		if e.Done() && intent.Stage == journal.Followed {
			intent.Stage = journal.Reported
		} else if lost && intent.Stage != journal.Begun {
			intent.GiveUp()
		}
	})
}
