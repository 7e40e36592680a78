package step

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/text"
)

// Expire closes the transfers and slips whose time is up. So does any step that meets one.
func (s *Step) Expire(ctx context.Context) error {
	w, err := s.newSweep(ctx)
	if err != nil {
		return err
	}
	state, err := w.chain.State()
	if err != nil {
		return s.unlessUnfounded(err)
	}
	if err := w.findHome(ctx, nil); err != nil || w.away != nil {
		return err
	}
	pulls, err := s.Forge.OpenPulls(ctx)
	if err != nil {
		return err
	}
	pulls = slices.DeleteFunc(pulls, func(p forge.Pull) bool {
		return p.BaseBranch != s.Branch || !s.Now().After(p.Created.Add(state.Policy.Expiry()))
	})
	s.fetchHeads(ctx, pulls)
	var errs error
	expired := 0
	for _, pull := range pulls {
		if !s.canSpend(reserveForHolders) || errors.Is(errs, forge.ErrRateLimited) {
			s.logf("Few requests are left this hour, so the rest is left to the next run.")
			break
		}
		closed, err := s.expireIfDue(ctx, w.chain, pull)
		if errs = errors.Join(errs, err); closed {
			expired++
		}
	}
	line := text.Count(expired, "transfer") + " expired."
	if state.Policy.Slips && !errors.Is(errs, forge.ErrRateLimited) {
		errs = errors.Join(errs, w.expireSlips(ctx, state))
		line = text.Count(expired, "transfer") + " and " + text.Count(w.closed, "slip") + " expired."
	}
	s.logf("%s", line)
	return errors.Join(errs, s.Summary(line))
}

// expireSlips answers the slips whose time is up, as a sweep would.
func (w *sweep) expireSlips(ctx context.Context, state *ledger.State) (err error) {
	w.expiring, w.notes = true, w.loadNotes(ctx, w.refs[SweepRef]).clone()
	if w.pulls, _, err = w.listSlips(ctx, state); err != nil {
		return err
	}
	turns, err := w.queue()
	for _, t := range turns {
		if err == nil && t.Refusal != nil && t.Refusal.Rule == ledger.RuleExpired {
			err = w.answer(ctx, t, state)
		}
	}
	return err
}

func (s *Step) expireIfDue(ctx context.Context, c *chain.Chain, pull forge.Pull) (closed bool, err error) {
	r, err := proposal.Judge(c, pull)
	if err != nil || !r.Expired(s.Now()) {
		return false, err
	}
	if r.Comments, err = s.Forge.Comments(ctx, pull.Number); err == nil {
		err = s.expire(ctx, r)
	}
	return err == nil, err
}

// expire turns the merge button off first, since the status outlasts a
// reopening. It closes last, so that a run that dies is finished by the next.
func (s *Step) expire(ctx context.Context, r *proposal.Review) error {
	pull, deadline := r.Pull, r.Deadline.UTC().Format(timeLayout)
	red := forge.Status{Context: StatusConsensus, State: forge.Failure, Description: fmt.Sprintf("#%d: it expired at %s", pull.Number, deadline)}
	if err := s.unlessRefused(s.Forge.SetStatus(ctx, pull.Head, red)); err != nil {
		return err
	}
	if err := s.setLabel(ctx, pull, LabelExpired); err != nil {
		return err
	}
	if mark := marker(aboutExpiry); !readNotices(r.Comments).has(mark) {
		if err := s.unlessRefused(s.Forge.Comment(ctx, pull.Number, mark+"\n"+describeExpiry(r))); err != nil {
			return err
		}
	}
	if err := s.Forge.ClosePull(ctx, pull.Number); err != nil {
		return err
	}
	s.logf("#%d expired at %s, and is closed", pull.Number, deadline)
	return nil
}

func describeExpiry(r *proposal.Review) string {
	return fmt.Sprintf("### ⌛ Expired\n\nThis transfer had not landed by %s, %s after it was opened, and now never will. "+
		"It has moved no coins. To pay all the same, run `gitcoin send` again.\n",
		r.Deadline.UTC().Format(timeLayout), text.Count(r.Policy.ExpiryHours, "hour"))
}
