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

// SendAway is all that a sweep says on a forge that is not the ledger's home. It
// tells each open proposal once where that is, and closes the slips.
func (r *Replier) SendAway(ctx context.Context, home ledger.Policy) error {
	if err := r.queue.List(ctx); err != nil {
		return err
	}
	notes := r.sweep.Notes
	spent := r.sweep.Budget
	for _, p := range r.queue.Open() {
		if notes.Of[p.Number].Outcome == state.OutcomeAway {
			continue
		}
		if !spent.MayComment() || !r.hourAllows(budget.Announcements) || !spent.Allows(budget.Receipts) {
			r.queue.PutOff(queue.Later)
			return nil
		}
		if err := r.sweep.Paced.UnlessRefused(r.sendOneAway(ctx, p, home)); err != nil {
			return r.queue.UnlessBusy(err)
		}
		notes.Of[p.Number] = state.Note{Checked: r.sweep.View.Start.Unix(), Outcome: state.OutcomeAway}
	}
	return nil
}

func (r *Replier) sendOneAway(ctx context.Context, p proposal.Proposal, home ledger.Policy) error {
	confirmed, err := r.queue.Confirm(ctx, p)
	if err != nil || !confirmed {
		return err
	}
	comments, err := r.sweep.Step.Forge.Comments(ctx, p.Number)
	if err != nil {
		return err
	}
	plan := notify.Away(p, comments, home)
	// Nothing is judged here, but a slip that has landed must still be told so.
	slip, errRead := ledger.ReadSlip(p.Body)
	if p.IsSlip() && errRead == nil {
		since := r.sweep.View.Start.Add(-proposal.MaxLookBack)
		landing, err := r.sweep.View.Chain.HoldingSlip(ledger.SlipID(slip), since)
		if err != nil {
			return err
		}
		if landing != nil {
			plan = notify.LandedAway(slip, landing.Block, comments, home)
		}
	}
	return r.sweep.Paced.Apply(ctx, p, plan)
}
