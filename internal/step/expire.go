package step

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/review"
	"github.com/gitcoin/gitcoin/internal/text"
)

// Expire closes the transfers that were not approved in time.
func (s *Step) Expire(ctx context.Context) error {
	c, _, err := s.load(ctx)
	if err != nil {
		return s.unlessUnfounded(err)
	}
	state, err := c.State()
	if err != nil {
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
		closed, err := s.expire(ctx, c, pull)
		if errs = errors.Join(errs, err); closed {
			expired++
		}
	}
	line := text.Count(expired, "transfer") + " expired."
	s.logf("%s", line)
	return errors.Join(errs, s.Summary(line))
}

// expire closes last, so that a run that dies before it is finished by the next.
func (s *Step) expire(ctx context.Context, c *chain.Chain, pull forge.Pull) (closed bool, err error) {
	r, err := review.Judge(c, pull)
	if err != nil || r.Deadline.IsZero() {
		return false, err
	}
	comments, err := s.Forge.Comments(ctx, pull.Number)
	if err != nil {
		return false, err
	}
	if err := r.Count(comments); err != nil || !r.Expired(s.Now()) {
		return false, err
	}
	if err := s.setLabel(ctx, pull, LabelExpired); err != nil {
		return false, err
	}
	if mark := marker(aboutExpiry); !readNotices(comments).has(mark) {
		if err := s.Forge.Comment(ctx, pull.Number, mark+"\n"+describeExpiry(r)); err != nil {
			return false, err
		}
	}
	if err := s.Forge.ClosePull(ctx, pull.Number); err != nil {
		return false, err
	}
	s.logf("#%d expired at %s, and is closed", pull.Number, r.Deadline.UTC().Format(timeLayout))
	return true, nil
}

func describeExpiry(r *review.Review) string {
	return fmt.Sprintf("### ⌛ Expired\n\nThis transfer was not valid and approved by %s, %s after it was opened. "+
		"It has moved no coins. To pay all the same, run `gitcoin send` again.\n",
		r.Deadline.UTC().Format(timeLayout), text.Count(r.Policy.ExpiryHours, "hour"))
}
