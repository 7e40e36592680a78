package chain

import (
	"slices"
	"time"

	"github.com/gitcoin/gitcoin/internal/ledger"
)

// NextDate returns the date of a block made now. Whichever clock is wrong, an
// audit fails a block that goes back in time.
func (c *Chain) NextDate(now time.Time) (time.Time, error) {
	s, err := c.State()
	if err != nil {
		return time.Time{}, err
	}
	floor, err := c.Floor(s)
	return slices.MaxFunc([]time.Time{now, floor}, time.Time.Compare).UTC().Truncate(time.Second), err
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
		same, err := sameRecord(c.Repo, l.id, before.id)
		if same && PullOf(commit.Message) != 0 {
			same, err = SameLedger(c.Repo, l.id, before.id)
		}
		if err != nil {
			return time.Time{}, err
		} else if !same {
			l.dated = commit.Committed
			break
		}
		l = before
	}
	c.tip.dated = l.dated
	return l.dated, nil
}
