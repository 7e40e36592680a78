// Package land turns the approved proposals of a queue into blocks, and moves main to them.
//
// One round chooses what is ready, builds a block, audits it, and pushes it. A
// [Lander] owns what the rounds of one sweep learn: what has landed, and which
// proposals the forge refuses. It calls queue for proposals and votes, chain to
// build, and audit to check. Nothing else in the steps writes to main.
package land

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/step/settle/queue"
	"github.com/gitcoin/gitcoin/internal/step/state"
	"github.com/gitcoin/gitcoin/internal/text"
)

// A Lander lands the blocks of one sweep.
type Lander struct {
	sweep queue.Sweep
	queue *queue.Queue
	main  branch

	// landed has a line of Markdown for each proposal that has landed.
	landed []string
	// room is how many entries the next block may have.
	room int
	// spoilers has the ids of the authors whose changes have cost a block.
	spoilers map[int64]bool
	// rejected has, by number, why a block of one proposal alone was refused.
	rejected map[int]error
	// blocked is why main takes no block at all, if slips wait to be told that.
	blocked error
}

// New returns a lander that has landed nothing.
func New(sweep queue.Sweep, q *queue.Queue) *Lander {
	return &Lander{
		sweep:    sweep,
		queue:    q,
		main:     branch{step: sweep.Step, view: sweep.View},
		room:     ledger.MaxEntries,
		spoilers: map[int64]bool{},
		rejected: map[int]error{},
	}
}

// Landed returns a line of Markdown for each proposal that has landed.
func (l *Lander) Landed() []string { return l.landed }

// Round tries one block on a history that has passed the audit. It returns false
// if nothing was ready. Otherwise another round is due, whether the block landed or not.
// An error that is a [Stop] is one that no further sweep would get past.
func (l *Lander) Round(ctx context.Context) (again bool, err error) {
	ready, err := l.ready(ctx)
	if err != nil || len(ready) == 0 {
		return false, err
	}
	// One more look, so that what was edited, closed or cancelled while the votes
	// were being read waits for the next round. With slips, there is one just
	// before the push in any case.
	if !l.queue.ListsSlips() {
		if err := l.queue.List(ctx); err != nil {
			return false, err
		}
	}
	return true, l.land(ctx, slices.DeleteFunc(ready, l.queue.Outdated))
}

// land builds, audits and pushes one block. It also returns nil if the next round should try again.
func (l *Lander) land(ctx context.Context, ready []*proposal.Status) error {
	block, taken, err := l.build(ready)
	if len(taken) == 0 {
		return err
	}
	if err == nil {
		// Main is for ever, so nothing goes there that an audit would fail.
		err = audit.CheckNext(l.sweep.View.Chain, block)
	}
	if errors.Is(err, gitdb.ErrUnfetched) {
		return err
	}
	if err != nil {
		// What else goes wrong up to here lies in the block, and must not end the sweep.
		l.narrow(taken, half(taken), err)
		return nil
	}

	err = l.push(ctx, block, taken)
	switch {
	case err == nil:
		return l.advance(block, taken)
	case errors.Is(err, gitdb.ErrMoved):
		l.sweep.Step.Logf("Another writer came first, so the block is built again.")
		return nil
	case errors.Is(err, errOutdated), errors.Is(err, state.ErrBusy):
		l.sweep.Step.Logf("The block is built again, since %v.", err)
		return nil
	case errors.Is(err, gitdb.ErrRejected):
		return l.afterRejection(ctx, ready, taken, err)
	default:
		return err
	}
}

// build judges each proposal again, against the tip plus those already taken, and
// seals a block of them. One that is refused there is left for the next round to
// judge at the new tip. After an error, taken ends with the proposal that caused it, if any did.
func (l *Lander) build(ready []*proposal.Status) (id object.ID, taken []*proposal.Status, err error) {
	block, err := l.sweep.View.Chain.NewBlock(l.sweep.Step.Now())
	if err != nil {
		return object.ID{}, nil, err
	}
	// Suspects come last, and each gets a block of its own.
	room := l.room
	firstSuspect := slices.IndexFunc(ready, l.isSuspect)
	if firstSuspect == 0 {
		room = 1
	} else if firstSuspect > 0 {
		ready = ready[:firstSuspect]
	}
	offers := make([]chain.Offer, len(ready))
	for i, s := range ready {
		offers[i] = s.Offer(block.State)
	}
	indexes, err := block.Fill(offers, room)
	for _, i := range indexes {
		taken = append(taken, ready[i])
	}
	if err != nil || len(taken) == 0 {
		return object.ID{}, taken, err
	}
	traits := l.sweep.Step.Forge.Traits()
	id, err = block.Seal(gitdb.Author{Name: traits.Bot.Login, Email: traits.BotEmail})
	return id, taken, err
}

var errOutdated = errors.New("a proposal of it has changed or expired")

// push moves main to a block, unless a last look finds that one of its proposals has changed.
func (l *Lander) push(ctx context.Context, block object.ID, taken []*proposal.Status) error {
	if err := l.sweep.Lease.HoldFor(ctx, taken...); err != nil {
		return err
	}
	return l.main.pushBlock(ctx, block, func(waited bool) error {
		if err := l.sweep.Lease.HoldFor(ctx, taken...); err != nil {
			return err
		}
		changed, err := l.queue.Recheck(ctx, taken, waited)
		if err != nil || len(changed) == 0 {
			return err
		}
		for _, s := range changed {
			l.spoilers[s.Author.ID] = true
		}
		return errOutdated
	})
}

// advance brings the sweep's view and notes to a block that has landed.
func (l *Lander) advance(block object.ID, taken []*proposal.Status) error {
	c := l.sweep.View.Chain
	next, err := c.Step(block)
	if err != nil {
		return err
	}
	l.sweep.Step.Logf("block %s landed, with %s", block.Short(), text.Count(len(taken), "proposal"))
	for _, s := range taken {
		l.sweep.Step.Logf("#%d landed (%s)", s.Number, s.Title())
		l.landed = append(l.landed, fmt.Sprintf("#%d %s, in %s", s.Number, text.Code(s.Title()), block))
		// A forge that must be told of merges does not notice this one.
		if l.sweep.Step.Merges != nil && !s.IsSlip() {
			s.Block = block
			l.queue.AddUnmerged(s)
		}
	}
	l.room = ledger.MaxEntries
	l.sweep.Notes.Audited = block
	return c.Advance(next)
}

// Unstage brings the staging branch back to main, so that it offers nobody a
// block that has green statuses and was given up.
func (l *Lander) Unstage(ctx context.Context) { l.main.unstage(ctx) }
