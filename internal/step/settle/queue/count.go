package queue

import (
	"context"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/step/state"
)

// Count tallies the votes of a turn, and reads its comments at most once a sweep.
// It returns false if the turn must wait for another sweep, or has left the queue.
func (q *Queue) Count(ctx context.Context, t Turn) (bool, error) {
	comments, read := q.comments[t.Number]
	if !read {
		var err error
		comments, read, err = q.readComments(ctx, t)
		if err != nil || !read {
			return false, q.UnlessRefused(t, err)
		}
	}
	stillOpen, err := q.checkReopening(ctx, t)
	if err != nil || !stillOpen {
		return false, q.UnlessRefused(t, q.UnlessBusy(err))
	}
	q.comments[t.Number] = comments
	return true, t.Count(comments)
}

// readComments returns false if the budget forbids it, or the slip is not as the backlog has it.
func (q *Queue) readComments(ctx context.Context, t Turn) ([]forge.Comment, bool, error) {
	// A list of issues says which have no comments, but expire-tx may have answered since.
	mayHaveComments := t.CommentCount != 0 || t.Expired(q.sweep.Step.Now())
	if !mayHaveComments && !q.issues.unconfirmed[t.Number] {
		return nil, true, nil
	}
	if !q.sweep.Budget.Allows(t.Class()) || !q.sweep.Budget.MayRead(t.Rank) {
		return nil, false, nil
	}
	var comments []forge.Comment
	confirmed, err := q.Confirm(ctx, t.Proposal)
	if confirmed && mayHaveComments {
		comments, err = q.sweep.Step.Forge.Comments(ctx, t.Number)
	}
	q.sweep.Budget.CountRead(t.Rank, len(comments))
	return comments, confirmed, err
}

// Comments returns a conversation if this sweep has read it, and the proposal has not changed since.
func (q *Queue) Comments(number int) (comments []forge.Comment, read bool) {
	comments, read = q.comments[number]
	return comments, read
}

// ForgetComments has the next [Queue.Count] of a proposal read its conversation again.
func (q *Queue) ForgetComments(number int) { delete(q.comments, number) }

// UnlessRefused drops an error that concerns one proposal, such as a locked
// conversation, and sends that proposal to the back of the queue. An outage stays an error.
func (q *Queue) UnlessRefused(t Turn, err error) error {
	if forge.IsRefusal(err) {
		q.sweep.Step.Logf("#%d is passed over: %v", t.Number, err)
		q.sweep.Notes.Of[t.Number] = state.Note{Checked: q.sweep.View.Start.Unix()}
		return nil
	}
	return err
}
