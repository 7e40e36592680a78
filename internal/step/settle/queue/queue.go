// Package queue is the open proposals of one sweep, in the order of their claim on it.
//
// A [Queue] owns the list of proposals, the comments that the sweep has read, and
// what has had to wait. It reads the forge within a budget, calls proposal for
// verdicts, and skips what the notes of the last sweep vouch for. Its one write is
// to close a slip that someone other than its author has reopened.
package queue

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/step"
	"github.com/gitcoin/gitcoin/internal/step/budget"
	"github.com/gitcoin/gitcoin/internal/step/notify/post"
	"github.com/gitcoin/gitcoin/internal/step/state"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A Sweep is what the parts of one sweep share.
type Sweep struct {
	Step   *step.Step
	View   *state.View
	Notes  *state.Notes
	Lease  *state.Lease
	Budget *budget.Budget
	// Paced writes at the forge's pace, under the lease. Its errors include [state.ErrBusy].
	Paced *post.Poster
}

// A Delay says when work that a sweep has put off can be done.
type Delay int

// The delays, with the shortest first.
const (
	// None is for a sweep that has put nothing off.
	None Delay = iota
	// Soon is for work that a sweep right away could do.
	Soon
	// Later is for work that waits for the lease, or for the hour's comments.
	Later
)

// A Queue has the open pull requests and slips. It is empty until it has been listed.
type Queue struct {
	sweep Sweep

	open     []proposal.Proposal
	listedAt time.Time
	issues   issueList

	// comments has the conversations that this sweep has read, of the proposals
	// that have not changed since.
	comments map[int][]forge.Comment
	// reopened says of each slip whose timeline was read whether it has been reopened.
	reopened map[version]bool
	// unjudged says why no verdict was reached on a proposal.
	unjudged map[int]error
	// errLookUp is why the forge could not be asked about logins. It is asked no more in this sweep.
	errLookUp error
	// named has the coins that open transfers would spend.
	named []utxo.Hash
	// unmerged has the pull requests that have landed, and are still open.
	unmerged map[int]*proposal.Status
	putOff   Delay
}

// New returns the queue of a sweep.
func New(sweep Sweep) *Queue {
	return &Queue{
		sweep:    sweep,
		comments: map[int][]forge.Comment{},
		reopened: map[version]bool{},
		unjudged: map[int]error{},
		unmerged: map[int]*proposal.Status{},
	}
}

// A Turn is a proposal's place in the queue. Its votes are not counted until [Queue.Count].
type Turn struct {
	*proposal.Status
	Rank budget.Rank
	// Noted says that the notes vouch for its votes, so that at most a reply is due.
	Noted bool

	// waitingSince is in Unix seconds.
	waitingSince int64
}

// Class returns the budget's class for all work on the turn.
func (t Turn) Class() budget.Class { return t.Rank.Class(t.Landed) }

// Turns judges every open proposal at the tip, which spends none of the hour's requests,
// and returns those that need a look. Holders come before strangers, each author's first
// before anyone's second, and the longest waiting first, so that junk starves nobody.
func (q *Queue) Turns(ctx context.Context) ([]Turn, error) {
	atTip, err := q.sweep.View.Chain.State()
	if err != nil {
		return nil, err
	}
	return q.checkPayees(ctx, &atTip.Registers, q.judge(atTip)), nil
}

// ExpiredTurns is like [Queue.Turns] for the slips whose time is up.
func (q *Queue) ExpiredTurns(atTip *ledger.State) []Turn {
	return slices.DeleteFunc(q.judge(atTip), func(t Turn) bool {
		return t.Refusal == nil || t.Refusal.Rule != ledger.RuleExpired
	})
}

// NamedCoins returns the coins that open transfers would spend, as of the last turns.
func (q *Queue) NamedCoins() []utxo.Hash { return q.named }

// judge returns the turns as the ledger alone judges them.
func (q *Queue) judge(atTip *ledger.State) []Turn {
	view := q.sweep.View
	expectFiles(view.Chain, atTip, q.open, q.sweep.Step.Now())
	q.named = nil

	var turns []Turn
	for _, p := range q.open {
		note := q.sweep.Notes.Of[p.Number]
		if note.IsHopeless(p, view.Start) {
			continue
		}
		status, err := proposal.StatusOf(view.Chain, p, q.sweep.Step.Now())
		if err != nil {
			q.unjudged[p.Number] = err
			continue
		}
		delete(q.unjudged, p.Number)
		q.named = append(q.named, namedCoins(status)...)
		if status.Landed && !p.IsSlip() {
			q.AddUnmerged(status)
			continue
		}
		noted := note.IsCurrent(status, view.Start)
		if q.sweep.Lease.Guards(p) && q.sweep.Lease.Barred() {
			if !noted {
				q.PutOff(Later)
			}
			continue
		}
		// An early slip may land with the slip that it waits for, so it always has a turn.
		if noted && !note.Unshown && !status.Early() {
			continue
		}
		turns = append(turns, Turn{
			Status:       status,
			Rank:         budget.Rank{Stranger: !step.HoldsKey(&atTip.Registers, p.Author)},
			Noted:        noted,
			waitingSince: max(note.Checked, p.Created.Unix()),
		})
	}
	return order(turns)
}

// namedCoins returns the coins that a transfer would spend. Only one that its
// payer has signed counts, or anyone could name the coins of others.
func namedCoins(s *proposal.Status) []utxo.Hash {
	switch {
	case s.Early():
		return s.Slip.Inputs
	case s.Verdict != nil && s.Verdict.Kind == ledger.KindTransfer:
		return s.Verdict.Transfer.Inputs
	default:
		return nil
	}
}

// order completes the ranks of some turns, and sorts the turns by them.
func order(turns []Turn) []Turn {
	slices.SortStableFunc(turns, func(a, b Turn) int { return cmp.Compare(a.waitingSince, b.waitingSince) })
	var holders, strangers []Turn
	perAuthor := map[int64]int{}
	for _, t := range turns {
		t.Rank.Earlier = perAuthor[t.Author.ID]
		perAuthor[t.Author.ID]++
		if t.Rank.Stranger {
			strangers = append(strangers, t)
		} else {
			holders = append(holders, t)
		}
	}
	firstsFirst := func(a, b Turn) int { return cmp.Compare(a.Rank.Earlier, b.Rank.Earlier) }
	slices.SortStableFunc(holders, firstsFirst)
	slices.SortStableFunc(strangers, firstsFirst)
	return append(holders, strangers...)
}

// Unjudged returns why no verdict was reached on some proposals, or nil if one was on all.
func (q *Queue) Unjudged() error {
	var errs []error
	for _, number := range slices.Sorted(maps.Keys(q.unjudged)) {
		errs = append(errs, q.unjudged[number])
	}
	return errors.Join(errs...)
}

// AddUnmerged records that a pull request has landed, and is not shown as merged.
func (q *Queue) AddUnmerged(s *proposal.Status) { q.unmerged[s.Number] = s }

// Unmerged returns those pull requests, oldest first.
func (q *Queue) Unmerged() []*proposal.Status {
	return slices.SortedFunc(maps.Values(q.unmerged), func(a, b *proposal.Status) int { return a.Number - b.Number })
}

// PutOff records that some work is left for another sweep.
func (q *Queue) PutOff(d Delay) { q.putOff = max(q.putOff, d) }

// Delay returns the longest delay of the work that was put off.
func (q *Queue) Delay() Delay { return q.putOff }

// UnlessBusy drops [state.ErrBusy], and puts the work off until the lease is free.
func (q *Queue) UnlessBusy(err error) error {
	if errors.Is(err, state.ErrBusy) {
		q.PutOff(Later)
		return nil
	}
	return err
}
