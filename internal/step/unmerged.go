package step

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"time"
)

// mergeGrace is how long GitHub gets to show a pull request as merged. One that
// is closed first never is.
const mergeGrace = 10 * time.Minute

// closeUnmerged closes what has landed, where the forge has failed to notice.
func (w *sweep) closeUnmerged(ctx context.Context) error {
	for _, number := range slices.Sorted(maps.Keys(w.unmerged)) {
		r := w.unmerged[number]
		block, err := w.Repo.Commit(cmp.Or(r.Block, w.chain.Tip()))
		if err != nil {
			return err
		}
		if w.Now().Sub(block.Committed) < mergeGrace || !w.canSpend(reserveForHolders) {
			continue
		}
		// After a push it would be another proposal.
		now, err := w.Forge.Pull(ctx, number)
		if err == nil && now.Open && now.Head == r.Pull.Head {
			if err = w.Forge.ClosePull(ctx, number); err == nil {
				err = w.Forge.Comment(ctx, number, fmt.Sprintf(
					"%s\n### ✅ Landed\n\nThe ledger holds this as of %s. %s did not mark it as merged, so it is closed.\n",
					marker(aboutLanded), block.ID, w.Forge.Traits().Name))
			}
		}
		if err := w.unlessRefused(err); err != nil {
			return err
		}
	}
	return nil
}
