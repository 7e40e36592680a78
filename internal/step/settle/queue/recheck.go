package queue

import (
	"context"
	"slices"
	"time"

	"github.com/gitcoin/gitcoin/internal/proposal"
)

// listLife is how old a list may be when main is moved. A request that is tried
// again can take minutes, in which a sender may cancel and pay another way.
const listLife = 10 * time.Second

// Outdated reports whether a counted proposal has changed by the last list, or has expired.
func (q *Queue) Outdated(s *proposal.Status) bool {
	_, unchanged := q.comments[s.Number]
	return !unchanged || s.Expired(q.sweep.Step.Now())
}

// Recheck is the last look before a push to main. It returns those of a block's
// proposals that may no longer land. Waited says that the sweep has slept since its last look.
func (q *Queue) Recheck(ctx context.Context, block []*proposal.Status, waited bool) ([]*proposal.Status, error) {
	if waited || q.issues.listed || q.sweep.Step.Now().Sub(q.listedAt) > listLife {
		if err := q.List(ctx); err != nil {
			return nil, err
		}
	}
	var changed []*proposal.Status
	for _, s := range block {
		mayLand, err := q.mayStillLand(ctx, s)
		if err != nil {
			return nil, err
		}
		if !mayLand {
			changed = append(changed, s)
		}
	}
	return changed, nil
}

// mayStillLand reports whether a proposal of a block is as it was. A comment that
// takes no vote away leaves it so, or anyone could keep blocks from landing.
func (q *Queue) mayStillLand(ctx context.Context, s *proposal.Status) (bool, error) {
	confirmed, err := q.Confirm(ctx, s.Proposal)
	if err != nil || !confirmed {
		return false, err
	}
	if !q.Outdated(s) {
		return true, nil
	}
	i := slices.IndexFunc(q.open, func(p proposal.Proposal) bool { return p.Number == s.Number })
	if i < 0 || s.Ballot == nil || s.Expired(q.sweep.Step.Now()) {
		return false, nil
	}
	current := q.open[i]
	if current.Head != s.Head || current.Body != s.Body || current.Author != s.Author || current.Draft {
		return false, nil
	}
	// The change may be a withdrawal that the sweep's last block has undone.
	reopening, err := readReopening(ctx, q.sweep.Step.Timeline, s.Proposal)
	if err != nil || reopening == byOther {
		return false, q.sweep.Paced.UnlessRefused(err)
	}

	comments, err := q.sweep.Step.Forge.Comments(ctx, s.Number)
	if err != nil {
		return false, q.sweep.Paced.UnlessRefused(err)
	}
	q.comments[s.Number] = comments
	inBlock := s.Tally.Votes
	if err := s.Count(comments); err != nil {
		return false, err
	}
	votes := s.Tally.Votes
	return s.Approved() && len(votes) >= len(inBlock) && slices.Equal(votes[:len(inBlock)], inBlock), nil
}
