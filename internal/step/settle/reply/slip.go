package reply

import (
	"cmp"
	"context"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/step/budget"
	"github.com/gitcoin/gitcoin/internal/step/notify"
	"github.com/gitcoin/gitcoin/internal/step/notify/post"
	"github.com/gitcoin/gitcoin/internal/step/settle/queue"
	"github.com/gitcoin/gitcoin/internal/step/state"
)

// AnswerSlip tells a slip's author where it stands, and closes its issue if that
// is final. If the budget or the lease forbids that, it puts the answer off.
func (r *Replier) AnswerSlip(ctx context.Context, t queue.Turn, atTip *ledger.State) error {
	if t.Noted {
		return nil
	}
	if t.Short() && !r.landing.Finished() {
		r.putOff(t, queue.Soon) // what is still to land may fund it
		return nil
	}
	if !r.hourAllows(t.Rank.Share()) {
		r.putOff(t, queue.Later)
		return nil
	}
	spent := r.sweep.Budget
	if !spent.MayComment() || !spent.MayReply(t.Rank) || !spent.Allows(t.Class()) {
		r.putOff(t, queue.Soon)
		return nil
	}
	if t.Refusal != nil && t.Expired(r.sweep.Step.Now()) {
		// Both expire-tx and settle answer these, so each looks at the last moment.
		if err := r.sweep.Lease.Hold(ctx); err != nil {
			return r.queue.UnlessBusy(err)
		}
		r.queue.ForgetComments(t.Number)
	}
	counted, err := r.queue.Count(ctx, t)
	if err != nil || !counted {
		r.putOff(t, queue.Soon)
		return err
	}

	plan, err := r.planAnswer(ctx, t.Status, atTip)
	if err != nil {
		return err
	}
	if !plan.IsEmpty() {
		spent.CountReply(t.Rank)
	}
	err = r.sweep.Paced.Apply(ctx, t.Proposal, plan)
	if err == nil && plan.Close != "" {
		r.queue.Remove(t.Number)
		r.closedSlips++
		return nil
	}
	if err := r.sweep.Paced.UnlessRefused(err); err != nil {
		return r.queue.UnlessBusy(err)
	}

	note := state.NewNote(t.Status, r.sweep.View.Start)
	note.Rejected = r.landing.Rejected(t.Number) != nil
	undecided := plan.Close == "" && !note.Rejected
	if undecided && (t.Approved() || t.Expired(r.sweep.Step.Now())) {
		r.queue.PutOff(queue.Soon) // it is still to land, or to be refused
		return nil
	}
	r.sweep.Notes.Of[t.Number] = note
	return nil
}

// putOff asks for another sweep, but not for junk, which must not keep sweeps going.
func (r *Replier) putOff(t queue.Turn, delay queue.Delay) {
	if !t.Rank.Junk() {
		r.queue.PutOff(delay)
	}
}

// planAnswer returns what has not been said yet of a counted slip.
func (r *Replier) planAnswer(ctx context.Context, s *proposal.Status, atTip *ledger.State) (notify.Plan, error) {
	facts := notify.Facts{
		Status:    s,
		State:     atTip,
		Now:       r.sweep.Step.Now(),
		Rejection: cmp.Or(r.landing.Rejected(s.Number), r.landing.Blocked()),
	}
	if notify.NeedsOf(facts).EarlierBlock {
		var err error
		facts.EarlierBlock, err = s.EarlierBlock(r.sweep.View.Chain, facts.Now)
		if err != nil {
			return notify.Plan{}, err
		}
	}
	return r.sweep.Paced.Plan(ctx, facts)
}

// lookUpPayees asks in one query about all whom this sweep's receipts may mention.
func (r *Replier) lookUpPayees(ctx context.Context, atTip *ledger.State, turns []queue.Turn) error {
	var names []string
	receipts := 0
	for _, t := range turns {
		if t.Landed && !t.Noted && receipts < budget.MaxComments && r.sweep.Budget.Allows(t.Class()) {
			facts, err := post.WithEscrows(notify.Facts{Status: t.Status, State: atTip})
			if err != nil {
				return err
			}
			names = append(names, notify.NeedsOf(facts).People...)
			receipts++
		}
	}
	_, err := r.sweep.Paced.LookUp(ctx, &atTip.Registers, names)
	return err
}
