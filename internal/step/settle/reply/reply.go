package step

import (
	"context"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/proposal"
)

// reportAll shows the verdicts at the new tip. That is where the losers of a
// double spend are told, and where a pull request that no event announced is.
func (w *sweep) reportAll(ctx context.Context) error {
	state, err := w.chain.State()
	if err != nil {
		return err
	}
	turns, err := w.queue()
	if err == nil {
		err = w.lookUpPayees(ctx, &state.Registers, turns)
	}
	if err != nil {
		return err
	}
	for _, t := range turns {
		if t.IsSlip() {
			if err := w.answer(ctx, t, state); err != nil {
				return err
			}
			continue
		}
		// Statuses and comments can wait, where a block cannot.
		show := w.canSpend(reserveForHolders) && (!t.stranger || w.strangerReports < maxStrangerReports)
		if _, read := w.comments[t.Pull.Number]; !read && !show {
			w.leftOver = true
			continue
		}
		counted, err := w.count(ctx, t)
		if err != nil {
			return err
		}
		rejection := w.rejected[t.Pull.Number]
		if !counted || t.Approved() && !t.NeedsMaintainer() && !t.Expired(w.Now()) && rejection == nil {
			w.leftOver = true // it is still to be read, or to land
			continue
		}
		n := newNote(t.Review, w.start)
		n.Rejected, n.Unshown = rejection != nil, true
		if w.notes.Of[t.Pull.Number] = n; !show {
			w.leftOver = true
			continue
		}
		if err := w.reportOne(ctx, t, state, rejection); err == nil {
			n.Unshown = false
			w.notes.Of[t.Pull.Number] = n
		} else if err := w.unlessOwn(t, err); err != nil {
			return w.unlessBusy(err)
		}
		if t.stranger {
			w.strangerReports++
		}
	}
	return nil
}

func (w *sweep) reportOne(ctx context.Context, t turn, state *ledger.State, rejection error) error {
	if err := w.holdFor(ctx, []*proposal.Review{t.Review}); err != nil {
		return err
	}
	if err := w.report(ctx, t.Review, state); err != nil || rejection == nil {
		return err
	}
	return w.sayRefused(ctx, t.Pull, t.Comments, rejection)
}
