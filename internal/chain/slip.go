package chain

import (
	"fmt"
	"iter"
	"slices"
	"time"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A SlipLanding says where a slip has landed.
type SlipLanding struct {
	Block object.ID
	// Number is the issue that brought it, or 0 with no forge.
	Number int
}

func (l SlipLanding) String() string {
	if l.Number == 0 {
		return "the commit " + l.Block.Short()
	}
	return fmt.Sprintf("#%d in the commit %s", l.Number, l.Block.Short())
}

// held is what a recorded block says of its slips. Trees cannot tell it: a coin
// that one slip makes and the next spends never reaches one.
type held struct {
	date          time.Time
	slips, spends map[utxo.Hash]SlipLanding // by proposal id, and by input
	fromFunds     []FundPayment
}

// HoldingSlip returns where the slip with a proposal id has landed, or nil. It
// looks at the blocks dated since or later, so since must be a time before
// which the slip did not exist, by the ledger's clock: [Chain.Dated] gives one.
func (c *Chain) HoldingSlip(id utxo.Hash, since time.Time) (*SlipLanding, error) {
	for h, err := range c.heldSince(since) {
		if err != nil {
			return nil, err
		} else if l, ok := h.slips[id]; ok {
			return &l, nil
		}
	}
	return nil, nil
}

// JudgeSlip judges a slip against the tip's state, or one that [ledger.Apply]
// made of it. A refusal is as [Chain.Explain] leaves it.
func (c *Chain) JudgeSlip(s *ledger.State, p ledger.Posting, since time.Time) (*ledger.Verdict, error) {
	v, err := c.TrySlip(s, p)
	if r := ledger.AsRefusal(err); r != nil {
		return nil, c.Explain(r, s, since)
	}
	return v, err
}

// Explain returns the refusal of a slip, or an error in reading. It tells an
// input that has been spent from one that the ledger has yet to see, as far as
// it can from the blocks dated since or later.
func (c *Chain) Explain(r *ledger.Refusal, s *ledger.State, since time.Time) error {
	if r.Rule != ledger.RuleSpent {
		return r
	}
	// The records first: they are read once for all of a sweep's slips.
	for h, err := range c.heldSince(since) {
		if err != nil {
			return err
		} else if l, ok := h.spends[r.Coin]; ok {
			r.Message = spentBy(r.Coin, l.String())
			return r
		}
	}
	if spent, err := c.explainSpent(r, s); err != nil {
		return err
	} else if spent {
		return r
	}
	r.Waits, r.Message = true, fmt.Sprintf("it spends the coin %s, which no block has made yet", r.Coin)
	r.Hint = "it waits for the slip whose change that is; send that one in too"
	return r
}

// heldSince yields the recorded blocks, newest first. Their dates never go back.
func (c *Chain) heldSince(since time.Time) iter.Seq2[*held, error] {
	return func(yield func(*held, error) bool) {
		for l, err := range (history{c, c.tip}).back() {
			if err == nil && l.held == nil {
				l.held, err = c.readHeld(l)
			}
			if err != nil {
				yield(nil, err)
				return
			}
			if !l.held.date.IsZero() && (l.held.date.Before(since) || !yield(l.held, nil)) {
				return
			}
		}
	}
}

func (c *Chain) readHeld(l *link) (*held, error) {
	landing, err := c.landing(l)
	if err != nil || landing.Record == nil {
		return new(held), err
	}
	commit, err := c.Repo.Commit(l.id)
	if err != nil {
		return nil, err
	}
	h := &held{date: commit.Committed, slips: map[utxo.Hash]SlipLanding{}, spends: map[utxo.Hash]SlipLanding{}}
	for _, e := range landing.Record.Entries {
		if !e.IsSlip() {
			continue
		}
		slip, err := txbody.ParseSlip(e.Body)
		if err != nil {
			return nil, fmt.Errorf("a slip of the block %s cannot be read: %w", l.id.Short(), err)
		}
		h.slips[e.ID] = SlipLanding{l.id, e.Pull}
		for _, input := range slices.Concat(slip.Inputs, e.Picked) {
			h.spends[input] = h.slips[e.ID]
		}
		if e.Kind.Pays() && slip.Fund != "" {
			h.fromFunds = append(h.fromFunds, FundPayment{slip, h.slips[e.ID], h.date})
		}
	}
	return h, nil
}
