// Package land turns the approved proposals of a queue, and the returns that are due,
// into blocks, and moves main to them.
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
	// returnsAlone says that a block of both returns and proposals was refused, so
	// that the returns are tried by themselves.
	returnsAlone bool
	// errReturns is why a block of returns alone was refused. The sweep then makes no more.
	errReturns error
	// returned has a line of Markdown for each return that has been made.
	returned []string
	// changes has the pull requests that have landed, and that touch no ledger file.
	changes []*proposal.Status
	// finished says that the last round found nothing to land.
	finished bool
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

// Returned returns a line of Markdown for each return that has been made.
func (l *Lander) Returned() []string { return l.returned }

// Moved reports whether the sweep has landed anything.
func (l *Lander) Moved() bool { return len(l.landed)+len(l.returned) > 0 }

// Changes returns the pull requests that have landed, and that touch no ledger file.
func (l *Lander) Changes() []*proposal.Status { return l.changes }

// Finished reports whether the sweep has landed all that it could.
func (l *Lander) Finished() bool { return l.finished }

// Round tries one block on a history that has passed the audit. It returns false if nothing
// was ready or due. Otherwise another round is due, whether the block landed or not.
// An error that is a [Stop] is one that no further sweep would get past.
func (l *Lander) Round(ctx context.Context) (again bool, err error) {
	b, err := l.choose(ctx)
	if err != nil {
		return false, err
	}
	if b == nil {
		l.finished = true
		return false, nil
	}
	// One more look, so that what was edited, closed or cancelled while the votes
	// were being read waits for the next round. With slips, there is one just
	// before the push in any case.
	if !l.queue.ListsSlips() {
		if err := l.queue.List(ctx); err != nil {
			return false, err
		}
	}
	hadReady := slices.ContainsFunc(b.offers, (*proposal.Status).Approved)
	b.offers = slices.DeleteFunc(b.offers, l.queue.Outdated)

	built, errBuild := l.build(b)
	switch {
	case !built.isEmpty():
		return true, l.land(ctx, b, built, errBuild)
	case errBuild != nil:
		return false, errBuild
	case hadReady || l.returnsAlone:
		l.returnsAlone = false
		return true, nil
	default:
		// Each return and each ready slip waits for a proposal that cannot land in this sweep.
		l.finished = len(b.ready) == 0
		return false, nil
	}
}

// A block is what has been built of a batch.
type block struct {
	id      object.ID
	taken   []*proposal.Status
	returns []*ledger.Verdict
}

func (b block) isEmpty() bool { return len(b.taken)+len(b.returns) == 0 }

// land audits and pushes one block. ErrBuild is what went wrong in building it, or
// nil. Land also returns nil if the next round should try again.
func (l *Lander) land(ctx context.Context, b *batch, built block, errBuild error) error {
	err := errBuild
	if err == nil {
		// Main is for ever, so nothing goes there that an audit would fail.
		err = audit.CheckNext(l.sweep.View.Chain, built.id)
	}
	if errors.Is(err, gitdb.ErrUnfetched) {
		return err
	}
	if err != nil {
		// What else goes wrong up to here lies in the block, and must not end the sweep.
		l.narrow(built, half(built.taken), err)
		return nil
	}

	err = l.push(ctx, b, built)
	switch {
	case err == nil:
		return l.advance(built)
	case errors.Is(err, gitdb.ErrMoved):
		l.sweep.Step.Logf("Another writer came first, so the block is built again.")
		return nil
	case errors.Is(err, errOutdated), errors.Is(err, errOutranked), errors.Is(err, state.ErrBusy):
		l.sweep.Step.Logf("The block is built again, since %v.", err)
		return nil
	case errors.Is(err, gitdb.ErrRejected):
		return l.afterRejection(ctx, b.ready, built, err)
	default:
		return err
	}
}

// build makes the returns, judges each offer again after those already taken, and
// seals a block of them. One that is refused there is left for the next round to judge
// at the new tip. After an error, taken ends with the proposal that caused it, if any did.
func (l *Lander) build(b *batch) (block, error) {
	next, err := l.sweep.View.Chain.NewBlock(l.sweep.Step.Now())
	if err != nil {
		return block{}, err
	}
	next.PutsOff = func(account string) bool { return !b.returns || b.joining[account] }
	next.Reserve(l.queue.NamedCoins())
	offers := make([]chain.Offer, len(b.offers))
	for i, s := range b.offers {
		offers[i] = s.Offer(next.State)
	}
	indexes, err := next.Fill(offers, b.room)
	built := block{returns: next.Returns}
	for _, i := range indexes {
		built.taken = append(built.taken, b.offers[i])
	}
	if err != nil || built.isEmpty() {
		return built, err
	}
	traits := l.sweep.Step.Forge.Traits()
	built.id, err = next.Seal(gitdb.Author{Name: traits.Bot.Login, Email: traits.BotEmail})
	return built, err
}

var (
	errOutdated  = errors.New("a proposal of it has changed or expired")
	errOutranked = errors.New("a cancellation, a correction or a registration has just come that goes first")
)

// push moves main to a block, unless a last look finds that it is no longer the one to land.
func (l *Lander) push(ctx context.Context, b *batch, built block) error {
	if err := l.holdLease(ctx, built); err != nil {
		return err
	}
	return l.main.pushBlock(ctx, built.id, func(waited bool) error {
		if err := l.holdLease(ctx, built); err != nil {
			return err
		}
		changed, err := l.queue.Recheck(ctx, built.taken, waited)
		if err != nil {
			return err
		}
		if len(changed) > 0 {
			l.markSpoilers(changed)
			return errOutdated
		}
		return l.checkRivals(ctx, b, built)
	})
}

func (l *Lander) holdLease(ctx context.Context, built block) error {
	if len(built.returns) > 0 {
		return l.sweep.Lease.Hold(ctx)
	}
	return l.sweep.Lease.HoldFor(ctx, built.taken...)
}

func (l *Lander) markSpoilers(statuses []*proposal.Status) {
	for _, s := range statuses {
		l.spoilers[s.Author.ID] = true
	}
}

// checkRivals returns errOutranked if the last list has a proposal that must go before a block.
func (l *Lander) checkRivals(ctx context.Context, b *batch, built block) error {
	outranked, err := l.queue.Outranked(ctx, b.offers)
	if err != nil {
		return err
	}
	outranked = slices.DeleteFunc(outranked, func(s *proposal.Status) bool { return !slices.Contains(built.taken, s) })
	if len(outranked) > 0 {
		l.markSpoilers(outranked)
		return errOutranked
	}
	if len(built.returns) == 0 {
		return nil
	}
	joining, err := l.queue.Joining(ctx)
	if err != nil {
		return err
	}
	if slices.ContainsFunc(built.returns, func(v *ledger.Verdict) bool { return joining[v.Release.Account] }) {
		return errOutranked
	}
	return nil
}

// advance brings the sweep's view and notes to a block that has landed.
func (l *Lander) advance(built block) error {
	c := l.sweep.View.Chain
	atTip, err := c.State()
	if err != nil {
		return err
	}
	next, err := c.Step(built.id)
	if err != nil {
		return err
	}
	contents := text.Count(len(built.taken), "proposal")
	if len(built.returns) > 0 {
		contents += " and " + text.Count(len(built.returns), "return")
	}
	l.sweep.Step.Logf("block %s landed, with %s", built.id.Short(), contents)
	for _, v := range built.returns {
		title := text.InUnit(v.Title(), atTip.Policy.Unit())
		l.sweep.Step.Logf("a return landed (%s)", title)
		l.returned = append(l.returned, fmt.Sprintf("%s, in %s", text.Code(title), built.id))
	}
	for _, s := range built.taken {
		title := text.InUnit(s.Title(), s.Policy.Unit())
		l.sweep.Step.Logf("#%d landed (%s)", s.Number, title)
		l.landed = append(l.landed, fmt.Sprintf("#%d %s, in %s", s.Number, text.Code(title), built.id))
		if s.Kind() == ledger.KindChange {
			l.changes = append(l.changes, s)
		}
		// A forge that must be told of merges does not notice this one.
		if l.sweep.Step.Merges != nil && !s.IsSlip() {
			s.Block = built.id
			l.queue.AddUnmerged(s)
		}
	}
	l.room = ledger.MaxEntries
	l.returnsAlone = false
	l.sweep.Notes.Audited = built.id
	return c.Advance(next)
}

// Unstage brings the staging branch back to main, so that it offers nobody a
// block that has green statuses and was given up.
func (l *Lander) Unstage(ctx context.Context) { l.main.unstage(ctx) }
