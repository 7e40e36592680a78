package step

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/proposal"
)

// listLife is how old a list may be when main is moved. A request that is tried
// again can take minutes, in which a sender may cancel and pay another way.
const listLife = 10 * time.Second

var errOutdated = errors.New("a proposal of it has changed or expired")

// outdated reports whether a review no longer says that its proposal may land.
func (w *sweep) outdated(r *proposal.Review) bool {
	_, unchanged := w.comments[r.Pull.Number]
	return !unchanged || r.Expired(w.Now())
}

// recheck is the last look before a push to main.
func (w *sweep) recheck(ctx context.Context, taken []*proposal.Review, waited bool) error {
	if err := w.holdFor(ctx, taken); err != nil {
		return err
	}
	if waited || w.inbox.listed || w.Now().Sub(w.listedAt) > listLife {
		if err := w.list(ctx); err != nil {
			return err
		}
	}
	var outcome error
	for _, r := range taken {
		if stands, err := w.stillStands(ctx, r); err != nil {
			return err
		} else if !stands {
			w.restless[r.Pull.Author.ID], outcome = true, errOutdated
		}
	}
	return outcome
}

// holdFor holds the lease if a block needs it.
func (w *sweep) holdFor(ctx context.Context, taken []*proposal.Review) error {
	if slices.ContainsFunc(taken, w.leased) {
		return w.hold(ctx)
	}
	return nil
}

// stillStands reports whether a proposal of a block is as it was. A comment
// that moves no vote leaves it so, or anyone could keep blocks from landing.
func (w *sweep) stillStands(ctx context.Context, r *proposal.Review) (bool, error) {
	if open, err := w.confirm(ctx, r.Pull); err != nil || !open {
		return false, err
	} else if !w.outdated(r) {
		return true, nil
	}
	i := slices.IndexFunc(w.pulls, func(p forge.Pull) bool { return p.Number == r.Pull.Number })
	if i < 0 || r.Ballot == nil || r.Expired(w.Now()) {
		return false, nil
	}
	if now := w.pulls[i]; now.Head != r.Pull.Head || now.Body != r.Pull.Body || now.Author != r.Pull.Author || now.Draft {
		return false, nil
	}
	// The change may be a withdrawal that the sweep's last block has undone.
	if _, byOther, err := w.readReopening(ctx, r.Pull); err != nil || byOther {
		return false, w.unlessRefused(err)
	}
	comments, err := w.Forge.Comments(ctx, r.Pull.Number)
	if err != nil {
		return false, w.unlessRefused(err)
	}
	votes := r.Tally.Votes
	w.comments[r.Pull.Number] = comments
	err = r.Count(comments)
	return r.Approved() && len(r.Tally.Votes) >= len(votes) && slices.Equal(r.Tally.Votes[:len(votes)], votes), err
}
