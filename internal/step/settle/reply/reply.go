// Package reply brings what the forge shows up to date, once a sweep's blocks have landed.
//
// A [Replier] owns who is replied to in this sweep, and who must wait. It takes the
// proposals from a queue, asks budget what it may spend, has notify and post say
// and write each reply, and notes what is done. It lands nothing.
package reply

import (
	"context"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/step/budget"
	"github.com/gitcoin/gitcoin/internal/step/notify"
	"github.com/gitcoin/gitcoin/internal/step/settle/queue"
	"github.com/gitcoin/gitcoin/internal/step/state"
)

// Landing says how the blocks of this sweep have fared.
type Landing interface {
	// Finished reports whether the sweep has landed all that it could.
	Finished() bool
	// Rejected returns why a block of one proposal alone was refused, or nil.
	Rejected(number int) error
	// Blocked returns why main takes no block at all, if slips have yet to be told. Otherwise it returns nil.
	Blocked() error
}

// A Replier makes the replies of one sweep.
type Replier struct {
	sweep   queue.Sweep
	queue   *queue.Queue
	landing Landing

	closedSlips int
}

// New returns a replier that has said nothing.
func New(sweep queue.Sweep, q *queue.Queue, landing Landing) *Replier {
	return &Replier{sweep: sweep, queue: q, landing: landing}
}

// ClosedSlips returns how many slips have had their final answer.
func (r *Replier) ClosedSlips() int { return r.closedSlips }

// ShowAll shows the status of every open proposal at the new tip. That is where
// slips get their receipts, where the losers of a double spend are told, and
// where a pull request that no event announced gets its verdict.
func (r *Replier) ShowAll(ctx context.Context) error {
	atTip, err := r.sweep.View.Chain.State()
	if err != nil {
		return err
	}
	turns, err := r.queue.Turns(ctx)
	if err != nil {
		return err
	}
	if err := r.lookUpPayees(ctx, atTip, turns); err != nil {
		return err
	}
	for _, t := range turns {
		if t.IsSlip() {
			err = r.AnswerSlip(ctx, t, atTip)
		} else {
			err = r.showPull(ctx, t, atTip)
		}
		if err != nil {
			return r.queue.UnlessBusy(err)
		}
	}
	return nil
}

// showPull shows the verdict on a pull request. If requests are short, it only
// notes the votes that the sweep has read anyway.
func (r *Replier) showPull(ctx context.Context, t queue.Turn, atTip *ledger.State) error {
	mayShow := r.sweep.Budget.Allows(budget.Routine) && r.sweep.Budget.MayReply(t.Rank)
	_, read := r.queue.Comments(t.Number)
	if !read && !mayShow {
		r.queue.PutOff(queue.Soon)
		return nil
	}
	counted, err := r.queue.Count(ctx, t)
	if err != nil {
		return err
	}
	rejection := r.landing.Rejected(t.Number)
	stillToLand := t.Stage(r.sweep.Step.Now()) == proposal.Approved && !t.NeedsMaintainer() && rejection == nil
	if !counted || stillToLand {
		r.queue.PutOff(queue.Soon)
		return nil
	}

	note := state.NewNote(t.Status, r.sweep.View.Start)
	note.Rejected = rejection != nil
	note.Unshown = true
	r.sweep.Notes.Of[t.Number] = note
	if !mayShow {
		r.queue.PutOff(queue.Soon)
		return nil
	}

	err = r.sweep.Lease.HoldFor(ctx, t.Status)
	if err == nil {
		facts := notify.Facts{Status: t.Status, State: atTip, Now: r.sweep.Step.Now(), Rejection: rejection}
		err = r.sweep.Step.Poster().ShowPull(ctx, facts)
	}
	if err == nil {
		note.Unshown = false
		r.sweep.Notes.Of[t.Number] = note
	}
	if err := r.queue.UnlessRefused(t, err); err != nil {
		return err
	}
	r.sweep.Budget.CountReply(t.Rank)
	return nil
}

// hourAllows reports whether a share of the hour's comments has room for another.
func (r *Replier) hourAllows(share budget.Share) bool {
	return r.sweep.Budget.HourAllows(share, r.sweep.Lease.CommentsInHour(r.sweep.Step.Now()))
}
