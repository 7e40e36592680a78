package chain

import (
	"github.com/gitcoin/gitcoin/internal/ledger"
)

// madeElsewhere reports whether the ledger has moved since a block was made. The
// block that moves it is the old home's last.
func (c *Chain) madeElsewhere(l *link) (bool, error) {
	now, err := c.movesAt(c.tip)
	if err != nil || now == 0 {
		return false, err
	}
	before, err := c.before(l)
	if err != nil || before == nil {
		return true, err
	}
	then, err := c.movesAt(before)
	return then < now, err
}

// movesAt counts no move for a policy that is missing, or that a repair had to undo.
func (c *Chain) movesAt(l *link) (int, error) {
	if l.moves != nil {
		return *l.moves, nil
	}
	policy, err := ledger.PolicyIn(c.Repo, l.tree)
	if err != nil {
		return 0, err
	}
	l.moves = new(policy.Moves)
	return policy.Moves, nil
}
