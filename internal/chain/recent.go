package chain

import (
	"slices"
	"time"

	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

// PaidAfter returns the blocks that moved coins after a commit, oldest first. It
// goes no further back than a time, also where main lacks that commit.
func (c *Chain) PaidAfter(commit object.ID, since time.Time) (blocks []*Landing, err error) {
	var later *link
	for l, err := range (history{c, c.tip}).back() {
		if err != nil {
			return nil, err
		}
		if later != nil && later.coins != l.coins {
			landing, err := c.landing(later)
			if err != nil {
				return nil, err
			}
			blocks = append(blocks, landing)
		}
		made, err := c.Repo.Commit(l.id)
		if err != nil {
			return nil, err
		}
		if later = l; l.id == commit || made.Committed.Before(since) {
			break
		}
	}
	slices.Reverse(blocks)
	return blocks, nil
}

// BlockOfIssue returns the last block dated since or later that holds a slip
// from an issue, whatever that issue says by now. It is zero if there is none.
func (c *Chain) BlockOfIssue(number int, since time.Time) (object.ID, error) {
	for h, err := range c.heldSince(since) {
		if err != nil {
			return object.ID{}, err
		}
		for _, l := range h.slips {
			if l.Number == number {
				return l.Block, nil
			}
		}
	}
	return object.ID{}, nil
}
