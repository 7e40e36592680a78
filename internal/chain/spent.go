package chain

import "github.com/gitcoin/gitcoin/pkg/utxo"

// Spent reports whether a block on main's line has spent one of some coins.
//
// That a coin is not at the tip does not tell this. The block that made it may
// have been given up or undone, and the same transfer can then make it again.
// The search ends at the first spend, and else reads the whole line.
func (c *Chain) Spent(coins []utxo.Hash) (bool, error) {
	var absent []utxo.Hash
	for _, id := range coins {
		_, unspent, err := c.coinAt(c.tip, id)
		if err != nil {
			return false, err
		}
		if !unspent {
			absent = append(absent, id)
		}
	}
	if len(absent) == 0 {
		return false, nil
	}
	for l, err := range (history{c, c.tip}).back() {
		if err != nil {
			return false, err
		}
		knows, err := c.knowsAny(l, absent)
		if knows || err != nil {
			return knows, err
		}
	}
	return false, nil
}

// knowsAny reports whether a block has one of some coins in its tree, or has spent one by a slip.
// A coin that one slip makes and the next spends in the same block is in no tree.
func (c *Chain) knowsAny(l *link, coins []utxo.Hash) (bool, error) {
	if l.held == nil {
		held, err := c.readHeld(l)
		if err != nil {
			return false, err
		}
		l.held = held
	}
	for _, id := range coins {
		if _, spent := l.held.spends[id]; spent {
			return true, nil
		}
		_, exists, err := c.coinAt(l, id)
		if exists || err != nil {
			return exists, err
		}
	}
	return false, nil
}
