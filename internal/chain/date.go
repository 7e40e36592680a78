package chain

import (
	"errors"
	"fmt"
	"time"

	"github.com/gitcoin/gitcoin/internal/chain/inspect"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

// MaxLead is how far a ledger's date may be ahead of a clock, and still be
// taken for the present.
const MaxLead = 72 * time.Hour

// ErrDatedAhead is wrapped by the error of [Chain.CheckDate].
var ErrDatedAhead = errors.New("the ledger is dated far ahead of this machine's clock")

// CheckDate returns an error that wraps [ErrDatedAhead] if the next block would
// have to be dated more than [MaxLead] after now. Its hint is the way back.
//
// A ledger with no policy file always passes, since it has no way back until
// a block has adopted it.
func (c *Chain) CheckDate(now time.Time) error {
	s, err := c.State()
	if err != nil || !s.HasPolicy {
		return err
	}
	dated, err := c.Dated()
	if err != nil {
		return err
	}
	reset := "run `gitcoin propose clock_reset=" + formatDate(now.Truncate(time.Minute)) +
		"`, which the voters sign, and which undoes no payment"
	if dated.After(now.Add(MaxLead)) {
		err := fmt.Errorf("%w: its last block is dated %s", ErrDatedAhead, formatDate(dated))
		return hint.With(err, "if this machine's clock is right, %s", reset)
	}
	floor, err := c.Floor(s)
	if err != nil {
		return err
	}
	if s.Policy.AutoMerge && floor.After(now.Add(MaxLead)) {
		err := fmt.Errorf("%w: its last commit is dated %s", ErrDatedAhead, formatDate(floor))
		return hint.With(err, "if this machine's clock is right, push any commit with today's date, or %s", reset)
	}
	return nil
}

func formatDate(t time.Time) string { return t.UTC().Format(time.RFC3339) }

// NextDate returns the date of a block made now. That is [Chain.Floor] if the
// clock is a little behind it, since an audit fails a block that goes back in time.
//
// If the ledger is dated far ahead, it is now: the next block can only be a
// reset of the clock, and what waits for that block must not count as expired.
func (c *Chain) NextDate(now time.Time) (time.Time, error) {
	s, err := c.State()
	if err != nil {
		return time.Time{}, err
	}
	floor, err := c.Floor(s)
	if err != nil {
		return time.Time{}, err
	}
	date := now
	if floor.After(now) && !errors.Is(c.CheckDate(now), ErrDatedAhead) {
		date = floor
	}
	return date.UTC().Truncate(time.Second), nil
}

// ClockReset reports whether a commit has a policy that sets back the clock of
// an earlier commit, and to which time. A policy that cannot be read does not.
// Whether the voters approved is for an audit to say.
func (c *Chain) ClockReset(earlier, later object.ID) (time.Time, bool, error) {
	var policies []ledger.Policy
	for _, id := range []object.ID{earlier, later} {
		policy, err := c.policyAt(id)
		if inspect.IsFault(err) {
			return time.Time{}, false, nil
		}
		if err != nil {
			return time.Time{}, false, err
		}
		policies = append(policies, policy)
	}
	to, resets := policies[0].ResetsClock(policies[1])
	return to, resets, nil
}

func (c *Chain) policyAt(id object.ID) (ledger.Policy, error) {
	commit, err := c.Repo.Commit(id)
	if err != nil {
		return ledger.Policy{}, err
	}
	file, err := c.Repo.Stat(commit.Tree, ledger.PolicyPath)
	if err != nil || !file.Exists() {
		return ledger.DefaultPolicy(), err
	}
	return ledger.ReadPolicy(c.Repo, file)
}

// Floor returns the earliest date of a recorded block on the tip, whose state
// is s. Tools that know no slips want it no older than its parent. With slips
// that would let a README from a fast clock expire them all.
func (c *Chain) Floor(s *ledger.State) (time.Time, error) {
	dated, err := c.Dated()
	if err != nil || s.Policy.Slips {
		return dated, err
	}
	tip, err := c.Repo.Commit(c.tip.id)
	if err == nil && tip.Committed.After(dated) {
		return tip.Committed, nil
	}
	return dated, err
}

// Dated returns the date at which settle or the forge last changed the ledger.
// Other commits bear the time of whatever laptop made them.
func (c *Chain) Dated() (time.Time, error) {
	l := c.tip
	for l.dated.IsZero() {
		commit, err := c.Repo.Commit(l.id)
		if err != nil {
			return time.Time{}, err
		}
		before, err := c.before(l)
		if err != nil || before == nil {
			return commit.Committed, err
		}
		dates, err := c.datesLedger(commit, before.id)
		if err != nil {
			return time.Time{}, err
		}
		if dates {
			l.dated = commit.Committed
			break
		}
		l = before
	}
	c.tip.dated = l.dated
	return l.dated, nil
}

// datesLedger reports whether a commit's date becomes the ledger's: it has a
// record, or the forge merged a change to the ledger, or it resets the clock.
func (c *Chain) datesLedger(commit *gitdb.Commit, previous object.ID) (bool, error) {
	same, err := inspect.SameRecord(c.Repo, commit.ID, previous)
	if err != nil || !same {
		return !same, err
	}
	same, err = inspect.SameLedger(c.Repo, commit.ID, previous)
	if err != nil || same {
		return false, err
	}
	if inspect.PullOf(commit.Message) != 0 {
		return true, nil
	}
	_, resets, err := c.ClockReset(previous, commit.ID)
	return resets, err
}
