package land

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/step/notify"
	"github.com/gitcoin/gitcoin/internal/step/settle/queue"
)

// ready returns what could land now, oldest first, and after that the early slips
// that may be waiting for it.
func (l *Lander) ready(ctx context.Context) ([]*proposal.Status, error) {
	turns, err := l.queue.Turns()
	if err != nil {
		return nil, err
	}
	ready, err := l.count(ctx, turns, func(t queue.Turn) bool {
		return !t.Noted && t.Verdict != nil && !t.NeedsMaintainer()
	})
	if err != nil {
		return nil, err
	}
	ready = slices.DeleteFunc(ready, func(s *proposal.Status) bool { return !s.Approved() })
	if len(ready) == 0 {
		return nil, nil
	}

	// Whoever has cost one block cannot cost the others a second.
	others := slices.DeleteFunc(slices.Clone(ready), l.isBySpoiler)
	if len(others) > 0 {
		ready = others
		turns = slices.DeleteFunc(turns, func(t queue.Turn) bool { return l.isBySpoiler(t.Status) })
	}
	ready = l.suspectsLast(ready)

	paid := map[string]bool{}
	for _, s := range ready {
		for _, coin := range s.Verdict.Outputs {
			paid[strings.ToLower(coin.Owner)] = true
		}
	}
	early, err := l.count(ctx, turns, func(t queue.Turn) bool {
		return t.Early() && paid[strings.ToLower(t.Slip.Transfer().From)]
	})
	return append(ready, early...), err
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

// suspectsLast sorts proposals by number, with the suspects after all others.
func (l *Lander) suspectsLast(statuses []*proposal.Status) []*proposal.Status {
	slices.SortFunc(statuses, func(a, b *proposal.Status) int { return cmp.Compare(a.Number, b.Number) })
	var others, suspects []*proposal.Status
	for _, s := range statuses {
		if l.isSuspect(s) {
			suspects = append(suspects, s)
		} else {
			others = append(others, s)
		}
	}
	return append(others, suspects...)
}

// isSuspect reports whether the forge refused a block of this proposal in an earlier sweep.
func (l *Lander) isSuspect(s *proposal.Status) bool { return l.sweep.Notes.Of[s.Number].Rejected }

func (l *Lander) isBySpoiler(s *proposal.Status) bool { return l.spoilers[s.Author.ID] }
