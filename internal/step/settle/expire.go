package settle

import (
	"context"
	"errors"
	"slices"

	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/step"
	"github.com/gitcoin/gitcoin/internal/step/budget"
	"github.com/gitcoin/gitcoin/internal/step/notify"
	"github.com/gitcoin/gitcoin/internal/step/state"
	"github.com/gitcoin/gitcoin/internal/text"
)

// Expire closes the transfers and slips whose time is up, as does any step that
// meets one. It needs no token that can push.
func Expire(ctx context.Context, s *step.Step) error {
	view, err := state.Load(ctx, s)
	if err != nil {
		return err
	}
	atTip, err := view.Chain.State()
	if err != nil {
		return s.UnlessUnfounded(err)
	}
	away, err := findHome(ctx, s, view.Chain, nil)
	if err != nil || away != nil {
		return err
	}
	pulls, err := s.Forge.OpenPulls(ctx)
	if err != nil {
		return err
	}
	old := slices.DeleteFunc(proposal.FromPulls(pulls), func(p proposal.Proposal) bool {
		return p.BaseBranch != s.Branch || !s.Now().After(p.Created.Add(atTip.Policy.Expiry()))
	})

	transfers, err := expirePulls(ctx, s, view.Chain, old)
	summary := text.Count(transfers, "transfer")
	if atTip.Policy.Slips && !errors.Is(err, forge.ErrRateLimited) {
		slips, errSlips := expireSlips(ctx, s, view, atTip)
		err = errors.Join(err, errSlips)
		summary += " and " + text.Count(slips, "slip")
	}
	summary += " expired."
	s.Logf("%s", summary)
	return errors.Join(err, s.Summary(summary))
}

// expirePulls closes the transfers among some old pull requests, and counts them.
// An error on one holds up no other.
func expirePulls(ctx context.Context, s *step.Step, c *chain.Chain, old []proposal.Proposal) (int, error) {
	s.FetchHeads(ctx, old)
	requests := s.NewBudget()
	count := 0
	var errs error
	for _, p := range old {
		if !requests.Allows(budget.Routine) || errors.Is(errs, forge.ErrRateLimited) {
			s.Logf("Few requests are left this hour, so the rest is left to the next run.")
			break
		}
		closed, err := expirePull(ctx, s, c, p)
		errs = errors.Join(errs, err)
		if closed {
			count++
		}
	}
	return count, errs
}

func expirePull(ctx context.Context, s *step.Step, c *chain.Chain, p proposal.Proposal) (closed bool, err error) {
	now := s.Now()
	status, err := proposal.StatusOf(c, p, now)
	if err != nil || !status.Expired(now) {
		return false, err
	}
	status.Comments, err = s.Forge.Comments(ctx, p.Number)
	if err != nil {
		return false, err
	}
	err = s.Poster().ShowPull(ctx, notify.Facts{Status: status, Now: now})
	return err == nil, err
}

// expireSlips answers the slips whose time is up as a sweep would, and counts those that it closes.
func expireSlips(ctx context.Context, s *step.Step, view *state.View, atTip *ledger.State) (int, error) {
	lease := state.NewLease(view)
	lease.OnlyGiveWay = true
	w := newSweep(ctx, s, view, lease)
	if err := w.queue.ListSlips(ctx, atTip); err != nil {
		return 0, err
	}
	for _, t := range w.queue.ExpiredTurns(atTip) {
		if err := w.replier.AnswerSlip(ctx, t, atTip); err != nil {
			return w.replier.ClosedSlips(), err
		}
	}
	return w.replier.ClosedSlips(), nil
}
