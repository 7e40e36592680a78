package step

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/gitcoin/gitcoin/internal/proposal"
)

// mergeGrace is how long a forge gets to show a pull request as merged. One that
// is closed first never is.
const mergeGrace = 10 * time.Minute

// closeUnmerged closes what has landed, where the forge has failed to notice.
func (w *sweep) closeUnmerged(ctx context.Context) error {
	for _, number := range slices.Sorted(maps.Keys(w.unmerged)) {
		if err := w.unlessRefused(w.closeLanded(ctx, w.unmerged[number])); err != nil {
			return err
		}
	}
	return nil
}

func (w *sweep) closeLanded(ctx context.Context, r *proposal.Review) error {
	block, err := w.Repo.Commit(cmp.Or(r.Block, w.chain.Tip()))
	if err != nil {
		return err
	}
	overdue := w.Now().Sub(block.Committed) >= mergeGrace
	if !overdue && w.Merges == nil || !w.canSpend(reserveForHolders) {
		return nil
	}
	// After a push it would be another proposal.
	now, err := w.Forge.Pull(ctx, r.Pull.Number)
	if err != nil || !now.Open || now.Head != r.Pull.Head {
		return err
	}
	if w.Merges != nil {
		if err := w.Merges.MarkMerged(ctx, now.Number, block.ID.String()); !isRefusal(err) || !overdue {
			return err
		}
	}
	if err := w.Forge.ClosePull(ctx, now.Number); err != nil {
		return err
	}
	return w.Forge.Comment(ctx, now.Number, fmt.Sprintf("%s\n### ✅ Landed\n\nThe ledger holds this as of %s. %s did not mark it as merged, so it is closed.\n",
		marker(aboutLanded), block.ID, w.Forge.Traits().Name))
}
