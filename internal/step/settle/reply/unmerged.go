package reply

import (
	"cmp"
	"context"
	"time"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/step/budget"
	"github.com/gitcoin/gitcoin/internal/step/notify"
)

// mergeGrace is how long a forge gets to show a pull request as merged. One that
// is closed first is never shown so.
const mergeGrace = 10 * time.Minute

// CloseUnmerged marks as merged, or else closes, the pull requests that have landed and are still open.
func (r *Replier) CloseUnmerged(ctx context.Context) error {
	for _, s := range r.queue.Unmerged() {
		if err := r.sweep.Step.Poster().UnlessRefused(r.closeLanded(ctx, s)); err != nil {
			return err
		}
	}
	return nil
}

func (r *Replier) closeLanded(ctx context.Context, landed *proposal.Status) error {
	s := r.sweep.Step
	block, err := s.Repo.Commit(cmp.Or(landed.Block, r.sweep.View.Chain.Tip()))
	if err != nil {
		return err
	}
	overdue := s.Now().Sub(block.Committed) >= mergeGrace
	forgeMayNotice := s.Merges == nil && !overdue
	if forgeMayNotice || !r.sweep.Budget.Allows(budget.Routine) {
		return nil
	}
	// After a push it would be another proposal.
	current, err := s.Forge.Pull(ctx, landed.Number)
	if err != nil || !current.Open || current.Head != landed.Head {
		return err
	}
	if s.Merges != nil {
		err := s.Merges.MarkMerged(ctx, landed.Number, block.ID.String())
		if !forge.IsRefusal(err) || !overdue {
			return err
		}
	}
	// The comment comes second, so that a closing which keeps failing does not repeat it.
	if err := s.Poster().Apply(ctx, landed.Proposal, notify.Plan{Close: forge.Completed}); err != nil {
		return err
	}
	return s.Poster().Apply(ctx, landed.Proposal, notify.Unmerged(block.ID, s.Forge.Traits()))
}
