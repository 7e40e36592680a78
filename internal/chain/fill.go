package chain

import (
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// An Offer is a proposal for a block: a slip, or else a head and a body.
type Offer struct {
	Number int
	Author ledger.Account
	Slip   *txbody.Slip
	Head   object.ID
	Body   string
	// Votes returns the votes for the proposal, and whether they approve it.
	Votes func(*ledger.Verdict) ([]ledger.Vote, bool, error)
}

// Fill adds the offers that are valid and approved, in order, until the block
// has so many entries. A slip that spends what a later offer makes goes in
// right after that one. Fill returns the indexes of those that it took; after
// an error, the last is the offer that caused it.
func (b *Block) Fill(offers []Offer, room int) (taken []int, err error) {
	early := map[utxo.Hash][]int{} // by the coin that they lack
	var try func(i int) error
	try = func(i int) error {
		o := offers[i]
		if len(b.Entries) >= room || b.full() || o.Slip == nil && b.pulls == ledger.MaxPulls {
			return nil
		}
		v, err := b.judge(o)
		if r := ledger.AsRefusal(err); r != nil {
			if r.Rule == ledger.RuleSpent && o.Slip != nil {
				early[r.Coin] = append(early[r.Coin], i)
			}
			return nil
		} else if err == nil && v.Kind.Alone() && len(b.Entries) > 0 {
			return nil
		}
		if err == nil {
			var votes []ledger.Vote
			var approved bool
			if votes, approved, err = o.Votes(v); err == nil && !approved {
				return nil
			} else if err == nil {
				err = b.Add(o.Number, o.Head, o.Author, v, votes)
			}
		}
		if taken = append(taken, i); err != nil {
			return err
		}
		for _, c := range v.Outputs {
			for _, next := range early[c.ID] {
				if err := try(next); err != nil {
					return err
				}
			}
		}
		return nil
	}
	for i := 0; i < len(offers) && err == nil; i++ {
		err = try(i)
	}
	return taken, err
}

func (b *Block) judge(o Offer) (*ledger.Verdict, error) {
	if o.Slip == nil {
		return b.chain.Judge(b.State, o.Head, o.Author, o.Body)
	}
	return ledger.JudgeSlip(b.State, ledger.Posting{Slip: o.Slip, By: o.Author, At: b.Date})
}
