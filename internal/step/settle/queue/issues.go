package queue

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/step"
	"github.com/gitcoin/gitcoin/internal/step/budget"
	"github.com/gitcoin/gitcoin/internal/step/state"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

const (
	// maxOtherIssues is how many open issues that are not holders' slips a sweep
	// pays to list. With more, it keeps a backlog.
	maxOtherIssues = 200
	// listMargin allows for the forge's clock, and for a list that lags.
	listMargin = time.Minute

	// A backlog holds so many bytes in all, and so many of strangers'.
	maxBacklog         = 2 << 20
	maxStrangerBacklog = 256 << 10
	// keptSlipOverhead is about what a kept slip takes besides its text.
	keptSlipOverhead = 200
)

// An issueList is what a sweep has learned by listing the issues.
type issueList struct {
	listed bool
	// crowded says that issues are too many to list in every sweep.
	crowded bool
	// noPulls says that the list has shown that no pull request is open.
	noPulls bool
	// unconfirmed has the slips that only the backlog tells of, by number.
	unconfirmed map[int]bool
}

// listIssues returns the open slips. With a backlog of less than a day, it asks
// the forge only for the issues that have changed.
func listIssues(ctx context.Context, sweep Sweep, atTip *ledger.State) ([]proposal.Proposal, issueList, error) {
	if err := sweep.Lease.Read(ctx); err != nil {
		return nil, issueList{}, err
	}
	backlog := sweep.Notes.Backlog
	onlyChanged := backlog != nil && sweep.View.Start.Sub(time.Unix(backlog.Whole, 0)).Abs() < state.NoteLife
	var since time.Time
	if onlyChanged {
		since = time.Unix(backlog.Since, 0)
	}
	issues, openPulls, err := sweep.Step.Forge.RecentIssues(ctx, since)
	if err != nil {
		return nil, issueList{}, err
	}

	var slips []proposal.Proposal
	holdersSlips := 0
	botHasIssue := false
	seen := map[int]bool{}
	for _, issue := range issues {
		seen[issue.Number] = true
		if sweep.Step.Forge.Traits().IsBot(issue.Author) {
			botHasIssue = true
			continue
		}
		if !txbody.IsSlip(issue.Body) {
			continue
		}
		slips = append(slips, proposal.FromIssue(issue))
		if step.HoldsKey(&atTip.Registers, issue.Author) {
			holdersSlips++
		}
	}

	list := issueList{
		listed:      true,
		crowded:     onlyChanged || len(issues)-holdersSlips > maxOtherIssues,
		unconfirmed: map[int]bool{},
	}
	if onlyChanged {
		for _, kept := range backlog.Slips {
			if !seen[kept.Number] {
				slips = append(slips, kept.Proposal())
				list.unconfirmed[kept.Number] = true
			}
		}
		return slips, list, nil
	}
	sweep.Notes.Backlog = nil
	// A list that is known to be whole shows two things that would cost a request each.
	if !list.crowded {
		list.noPulls = openPulls == 0
		sweep.Notes.Alarm = sweep.Notes.Alarm && botHasIssue
	}
	return slips, list, nil
}

// nextBacklog returns the backlog that a sweep leaves, or nil if the holders' slips do
// not all fit. Strangers' slips that do not fit wait for a comment, or for the next whole list.
func nextBacklog(last *state.Backlog, open []proposal.Proposal, r *ledger.Registers, start time.Time) *state.Backlog {
	next := &state.Backlog{Whole: start.Unix(), Since: start.Add(-listMargin).Unix()}
	if last != nil {
		next.Whole = last.Whole
	}
	newestFirst := func(a, b proposal.Proposal) int {
		return cmp.Or(b.Updated.Compare(a.Updated), b.Number-a.Number)
	}
	var size, strangerSize int
	perAuthor := map[int64]int{}
	for _, p := range slices.SortedFunc(slices.Values(open), newestFirst) {
		rank := budget.Rank{Stranger: !step.HoldsKey(r, p.Author), Earlier: perAuthor[p.Author.ID]}
		perAuthor[p.Author.ID]++
		if !p.IsSlip() || rank.Junk() {
			continue
		}
		cost := len(p.Body) + keptSlipOverhead
		if rank.Stranger {
			if strangerSize+cost > maxStrangerBacklog {
				continue
			}
			strangerSize += cost
		}
		size += cost
		next.Slips = append(next.Slips, state.Keep(p))
	}
	if size > maxBacklog {
		return nil
	}
	return next
}
