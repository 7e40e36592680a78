package queue

import (
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/step"
	"github.com/gitcoin/gitcoin/internal/step/state"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// List reads the open proposals again, and fetches their heads. It forgets the
// comments of those that have changed, and the notes on those that are gone.
func (q *Queue) List(ctx context.Context) error {
	atTip, err := q.sweep.View.Chain.State()
	if err != nil {
		return err
	}
	open, issues, err := q.readOpen(ctx, atTip)
	q.issues = issues
	if err != nil {
		return err
	}
	q.listedAt = q.sweep.Step.Now()

	stamps := map[int]string{}
	for _, p := range open {
		stamps[p.Number] = state.Stamp(p)
	}
	for _, p := range q.open {
		if stamps[p.Number] != state.Stamp(p) {
			delete(q.comments, p.Number)
		}
	}
	maps.DeleteFunc(q.sweep.Notes.Of, func(number int, _ state.Note) bool { return stamps[number] == "" })
	q.open = open
	q.fetchHeads(ctx, atTip)
	return nil
}

// ListSlips is like [Queue.List] for a sweep that deals with slips only, and keeps no notes.
func (q *Queue) ListSlips(ctx context.Context, atTip *ledger.State) error {
	var err error
	q.open, q.issues, err = listIssues(ctx, q.sweep, atTip)
	return err
}

// ListsSlips reports whether the last list took in the issues.
func (q *Queue) ListsSlips() bool { return q.issues.listed }

// readOpen returns the pull requests for main, and then the slips.
func (q *Queue) readOpen(ctx context.Context, atTip *ledger.State) ([]proposal.Proposal, issueList, error) {
	var slips []proposal.Proposal
	var issues issueList
	if atTip.Policy.Slips {
		var err error
		slips, issues, err = listIssues(ctx, q.sweep, atTip)
		if err != nil {
			return nil, issueList{}, err
		}
	}
	if issues.noPulls {
		return slips, issues, nil
	}
	pulls, err := q.sweep.Step.Forge.OpenPulls(ctx)
	if err != nil {
		return nil, issueList{}, err
	}
	pulls = slices.DeleteFunc(pulls, func(p forge.Pull) bool { return p.BaseBranch != q.sweep.Step.Branch })
	return append(proposal.FromPulls(pulls), slips...), issues, nil
}

// fetchHeads takes the holders' apart from the strangers', whose heads may be slow to come.
func (q *Queue) fetchHeads(ctx context.Context, atTip *ledger.State) {
	var holders, strangers []proposal.Proposal
	for _, p := range q.open {
		if p.IsSlip() || q.sweep.Notes.Of[p.Number].IsHopeless(p, q.sweep.View.Start) {
			continue
		}
		if step.HoldsKey(&atTip.Registers, p.Author) {
			holders = append(holders, p)
		} else {
			strangers = append(strangers, p)
		}
	}
	q.sweep.Step.FetchHeads(ctx, holders)
	q.sweep.Step.FetchHeads(ctx, strangers)
}

// Open returns a copy of the list, unjudged.
func (q *Queue) Open() []proposal.Proposal { return slices.Clone(q.open) }

// Confirm reports whether the forge has a proposal as the queue has it. That costs a request
// only for a slip from the backlog. One that has changed is queued again as it is now.
func (q *Queue) Confirm(ctx context.Context, p proposal.Proposal) (bool, error) {
	if !q.issues.unconfirmed[p.Number] {
		return true, nil
	}
	issue, err := q.sweep.Step.Forge.Issue(ctx, p.Number)
	if err != nil && !errors.Is(err, forge.ErrNotFound) {
		return false, err
	}
	delete(q.issues.unconfirmed, p.Number)
	current := proposal.FromIssue(issue)
	if current.Open && state.Stamp(current) == state.Stamp(p) {
		return true, nil
	}
	q.Remove(p.Number)
	if current.Open && txbody.IsSlip(current.Body) {
		q.open = append(q.open, current)
		q.PutOff(Soon)
	}
	return false, nil
}

// Remove drops a proposal that is open no longer, and its note.
func (q *Queue) Remove(number int) {
	q.open = slices.DeleteFunc(q.open, func(p proposal.Proposal) bool { return p.Number == number })
	delete(q.comments, number)
	delete(q.sweep.Notes.Of, number)
}

// KeepBacklog puts the slips that stay open into the notes, if issues are many.
func (q *Queue) KeepBacklog() {
	atTip, err := q.sweep.View.Chain.State()
	if err != nil || !q.issues.crowded {
		return
	}
	notes := q.sweep.Notes
	notes.Backlog = nextBacklog(notes.Backlog, q.open, &atTip.Registers, q.sweep.View.Start)
}
