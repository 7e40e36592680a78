package queue

import (
	"context"
	"slices"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/step/notify"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// A block lets a void slip win over its payment, a correction over the earlier
// version, and a registration over a return. But it knows only what it is offered.
// This file finds what must wait for a winner that the block has not seen.

// Outranked returns those of a block's offers that an open slip would cancel or
// replace, if that is not among the offers and may be ready.
func (q *Queue) Outranked(ctx context.Context, offered []*proposal.Status) ([]*proposal.Status, error) {
	losers := q.losersByRival(offered)
	if len(losers) == 0 {
		return nil, nil
	}
	turns, err := q.Turns(ctx)
	if err != nil {
		return nil, err
	}
	var outranked []*proposal.Status
	for _, t := range turns {
		if losers[t.Number] == nil {
			continue
		}
		ready, err := q.mayBeReady(ctx, t)
		if err != nil {
			return nil, err
		}
		if ready {
			outranked = append(outranked, losers[t.Number]...)
		}
	}
	// These have no turn, though they may be ready.
	for number, some := range losers {
		if q.unjudged[number] != nil || q.sweep.Notes.Of[number].Rejected {
			outranked = append(outranked, some...)
		}
	}
	return outranked, nil
}

// losersByRival returns the offers that each other open slip would outrank, by its number.
func (q *Queue) losersByRival(offered []*proposal.Status) map[int][]*proposal.Status {
	bodies := map[int]string{}
	versions := map[proposal.VersionKey][]*proposal.Status{}
	for _, s := range offered {
		bodies[s.Number] = s.Body
		if key, ok := proposal.KeyOf(s.Slip); ok {
			versions[key] = append(versions[key], s)
		}
	}
	losers := map[int][]*proposal.Status{}
	for _, p := range q.open {
		if len(versions) == 0 || !p.IsSlip() || bodies[p.Number] == p.Body {
			continue
		}
		rival, _ := txbody.ParseSlip(p.Body) // what cannot be read outranks nothing
		key, _ := proposal.KeyOf(rival)
		for _, s := range versions[key] {
			if proposal.Outranks(rival, s.Slip) {
				losers[p.Number] = append(losers[p.Number], s)
			}
		}
	}
	return losers
}

// Joining returns the folded names whose registrations may be ready.
func (q *Queue) Joining(ctx context.Context) (map[string]bool, error) {
	turns, err := q.Turns(ctx)
	if err != nil {
		return nil, err
	}
	names := map[string]bool{}
	for _, t := range slices.DeleteFunc(turns, func(t Turn) bool { return t.Kind() != ledger.KindRegister }) {
		ready, err := q.mayBeReady(ctx, t)
		if err != nil {
			return nil, err
		}
		if ready {
			names[ledger.Fold(t.Verdict.Author)] = true
		}
	}
	return names, nil
}

// mayBeReady reports whether a turn is valid and approved, or is valid and its votes cannot be read now.
func (q *Queue) mayBeReady(ctx context.Context, t Turn) (bool, error) {
	if t.Verdict == nil || t.Noted {
		return false, nil
	}
	counted, err := q.Count(ctx, t)
	if err != nil {
		return false, err
	}
	return !counted || t.Approved() && !notify.Dismissed(t.Status), nil
}
