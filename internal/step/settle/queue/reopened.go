package queue

import (
	"context"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/step/notify"
	"github.com/gitcoin/gitcoin/internal/step/state"
)

// A reopening says who last reopened a slip's issue.
type reopening int

const (
	byNobody reopening = iota
	byAuthor
	byOther
)

// A version is a proposal as it was at one time.
type version struct {
	number int
	stamp  string
}

// checkReopening reports whether a slip that could land is open by its author's
// will, and closes one that is not. On a [forge.Timeline], whoever the slip pays
// could otherwise undo its withdrawal with any pull request of their own.
func (q *Queue) checkReopening(ctx context.Context, t Turn) (bool, error) {
	if q.sweep.Step.Timeline == nil || !t.IsSlip() || !t.CouldLand() {
		return true, nil
	}
	key := version{number: t.Number, stamp: state.Stamp(t.Proposal)}
	if _, read := q.reopened[key]; !read {
		by, err := readReopening(ctx, q.sweep.Step.Timeline, t.Proposal)
		if err != nil {
			return false, err
		}
		if by == byOther {
			q.Remove(t.Number)
			return false, q.sweep.Paced.Apply(ctx, t.Proposal, notify.ReopenedByOther())
		}
		q.reopened[key] = by == byAuthor
	}
	t.Reopened = q.reopened[key] // which such a forge's lists do not say
	return true, nil
}

// readReopening returns byNobody for a pull request, and on a forge with no timeline.
func readReopening(ctx context.Context, timeline forge.Timeline, p proposal.Proposal) (reopening, error) {
	if timeline == nil || !p.IsSlip() {
		return byNobody, nil
	}
	user, reopened, err := timeline.ReopenedBy(ctx, p.Number)
	switch {
	case err != nil || !reopened:
		return byNobody, err
	case user.ID == p.Author.ID:
		return byAuthor, nil
	default:
		return byOther, nil
	}
}
