package chain

import (
	"errors"
	"time"
)

// Dated returns the date of the last block that changed the ledger, before which
// no other may. Other commits bear the time of whatever laptop made them, and
// so does a merge by hand, which may be no more than a `git pull`.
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
		own, errOwn := filesAt(c.Repo, l.id)
		earlier, errEarlier := filesAt(c.Repo, before.id)
		if err := errors.Join(errOwn, errEarlier); err != nil {
			return time.Time{}, err
		}
		byHand := len(commit.Parents) > 1 && own.record == earlier.record && PullOf(commit.Message) == 0
		if own != earlier && !byHand {
			l.dated = commit.Committed
			break
		}
		l = before
	}
	c.tip.dated = l.dated
	return l.dated, nil
}
