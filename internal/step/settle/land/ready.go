package land

import (
	"cmp"
	"context"
	"slices"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/step/notify"
	"github.com/gitcoin/gitcoin/internal/step/settle/queue"
)

// A batch is what one block is offered.
type batch struct {
	// offers has the proposals that are ready, and the slips that the block itself may make valid.
	offers []*proposal.Status
	// room is how many of them the block may take.
	room int
	// ready has all that could land now, whether it is among the offers or not.
	ready []*proposal.Status
	// returns says that the block makes the returns that are due.
	returns bool
	// joining has the folded names that keep their coins, since their registrations may be ready.
	joining map[string]bool
}

// choose returns the batch of the next block, or nil if nothing is ready and no return is due.
func (l *Lander) choose(ctx context.Context) (*batch, error) {
	turns, err := l.queue.Turns(ctx)
	if err != nil {
		return nil, err
	}
	b := new(batch)
	b.ready, err = l.count(ctx, turns, func(t queue.Turn) bool {
		return !t.Noted && t.Verdict != nil && !t.NeedsMaintainer()
	})
	if err != nil {
		return nil, err
	}
	b.ready = slices.DeleteFunc(b.ready, func(s *proposal.Status) bool { return !s.Approved() })
	if err := l.chooseReturns(ctx, b); err != nil {
		return nil, err
	}
	if len(b.ready) == 0 && !b.returns {
		return nil, nil
	}
	if b.returns && l.returnsAlone {
		return b, nil
	}

	first, room := l.firstToTry(b.ready)
	if err := l.offer(ctx, b, first, turns); err != nil {
		return nil, err
	}
	b.room = room
	if len(first) < len(b.ready) && !slices.ContainsFunc(b.offers, (*proposal.Status).Approved) {
		// They all wait for a slip that was to come after them.
		b.room = 1
		return b, l.offer(ctx, b, b.ready, turns)
	}
	return b, nil
}

// chooseReturns has a batch make the returns, if any is due.
func (l *Lander) chooseReturns(ctx context.Context, b *batch) error {
	due, err := l.sweep.View.Chain.ReturnsDue(l.sweep.Step.Now())
	if err != nil || !due || l.errReturns != nil {
		return err
	}
	// Without the lease, the sweep sees no slip, and so no registration that must go first.
	if l.sweep.Lease.Barred() {
		l.queue.PutOff(queue.Later)
		return nil
	}
	b.returns = true
	b.joining, err = l.queue.Joining(ctx)
	return err
}

// firstToTry returns the ready proposals that are least likely to cost a block, and
// how many of them one block may take.
func (l *Lander) firstToTry(ready []*proposal.Status) (first []*proposal.Status, room int) {
	// Whoever has cost one block cannot cost the others a second.
	first = slices.DeleteFunc(slices.Clone(ready), l.isBySpoiler)
	if len(first) == 0 {
		first = ready
	}
	// Suspects come last, and each gets a block of its own.
	trusted := slices.DeleteFunc(slices.Clone(first), l.isSuspect)
	if len(trusted) == 0 && len(first) > 0 {
		return first, 1
	}
	return trusted, l.room
}

// offer sets a batch's offers to some ready proposals and the payments that their
// block may fund, oldest first, and then the early slips that may be waiting for them.
func (l *Lander) offer(ctx context.Context, b *batch, ready []*proposal.Status, turns []queue.Turn) error {
	spoiled := slices.ContainsFunc(ready, l.isBySpoiler)
	turns = slices.DeleteFunc(slices.Clone(turns), func(t queue.Turn) bool {
		return !spoiled && l.isBySpoiler(t.Status)
	})
	short, err := l.count(ctx, turns, func(t queue.Turn) bool { return t.Short() })
	if err != nil {
		return err
	}
	paid := map[string]bool{}
	for _, s := range ready {
		for _, coin := range s.Verdict.Outputs {
			paid[ledger.Fold(coin.Owner)] = true
		}
	}
	early, err := l.count(ctx, turns, func(t queue.Turn) bool { return t.Early() && paid[ledger.Fold(t.Slip.Payer())] })
	if err != nil {
		return err
	}

	offers := slices.Concat(ready, short)
	slices.SortFunc(offers, func(a, b *proposal.Status) int { return cmp.Compare(a.Number, b.Number) })
	offers = append(offers, early...)
	outranked, err := l.queue.Outranked(ctx, offers)
	b.offers = slices.DeleteFunc(offers, func(s *proposal.Status) bool { return slices.Contains(outranked, s) })
	return err
}

// count tallies the turns that are wanted. It returns those that nothing but their
// verdict or their votes could keep out of a block.
func (l *Lander) count(
	ctx context.Context, turns []queue.Turn, wanted func(queue.Turn) bool,
) ([]*proposal.Status, error) {
	var statuses []*proposal.Status
	for _, t := range turns {
		if !wanted(t) || t.Expired(l.sweep.Step.Now()) || l.rejected[t.Number] != nil {
			continue
		}
		counted, err := l.queue.Count(ctx, t)
		if err != nil {
			return nil, err
		}
		if counted && !notify.Dismissed(t.Status) {
			statuses = append(statuses, t.Status)
		}
	}
	return statuses, nil
}

// isSuspect reports whether the forge refused a block of this proposal in an earlier sweep.
func (l *Lander) isSuspect(s *proposal.Status) bool { return l.sweep.Notes.Of[s.Number].Rejected }

func (l *Lander) isBySpoiler(s *proposal.Status) bool { return l.spoilers[s.Author.ID] }
