package chain

import "time"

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
		same, err := sameRecord(c.Repo, l.id, before.id)
		if byHand := len(commit.Parents) > 1 && PullOf(commit.Message) == 0; same && !byHand {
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
