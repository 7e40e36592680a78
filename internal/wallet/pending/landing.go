package pending

import (
	"fmt"
	"time"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/wallet/journal"
	"github.com/gitcoin/gitcoin/internal/wallet/route"
)

// A Landing is a transfer that a block holds.
type Landing struct {
	Submission route.Submission
	Block      object.ID
}

// Landing returns the one of some transfers that a block holds, or nil. It asks no forge: a slip has landed
// if a block's record has its id, and a pull request if the block that spent its first input made its first output.
func (r *Reader) Landing(transfers []*journal.Transfer) (*Landing, error) {
	for _, t := range transfers {
		landing := &Landing{Submission: route.FromTransfer(t)}
		if err := r.findBlock(t, landing); err != nil {
			return nil, fmt.Errorf("cannot tell whether %s has landed: %w", t.Tx.Title(), err)
		}
		if !landing.Block.IsZero() {
			landing.Submission.Posted = true
			return landing, nil
		}
	}
	return nil, nil
}

func (r *Reader) findBlock(t *journal.Transfer, into *Landing) error {
	if t.Slip == nil {
		found, err := r.Ledger.Chain.Holding(t.Tx)
		if found != nil {
			into.Block = found.Block
		}
		return err
	}
	_, unspent, err := r.Ledger.State.Coin(t.Tx.Inputs[0])
	if unspent || err != nil {
		return err
	}
	// No date bounds the search, since a miss would pay twice.
	found, err := r.Ledger.Chain.HoldingSlip(ledger.SlipID(t.Slip), time.Time{})
	if found != nil {
		into.Block = found.Block
		into.Submission.Number = found.Number
	}
	return err
}
