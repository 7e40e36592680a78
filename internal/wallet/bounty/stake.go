package bounty

import (
	"iter"
	"slices"
	"time"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A Stake is what one payer has in one escrow, to come back on one date.
type Stake struct {
	// Account is a bounty, or a name with no key.
	Account string      `json:"account"`
	Amount  utxo.Amount `json:"amount"`
	Due     time.Time   `json:"due"`
}

// Stakes is all that a payer has in escrow, the soonest due first. None of it is in their balance.
type Stakes struct {
	// Pledged is in bounties that are open.
	Pledged []Stake `json:"pledged,omitempty"`
	// Unclaimed was paid to names with no key. It comes back unless they join first.
	Unclaimed []Stake `json:"unclaimed,omitempty"`
	// DueBack has passed its date, and the next block returns it.
	DueBack []Stake `json:"due_back,omitempty"`
}

// StakesOf returns what a payer has in escrow at a time.
func StakesOf(s *ledger.State, payer string, at time.Time) (Stakes, error) {
	var stakes Stakes
	for _, escrows := range []iter.Seq2[*ledger.Escrow, error]{s.Bounties(), s.Unclaimed()} {
		for e, err := range escrows {
			if err != nil {
				return Stakes{}, err
			}
			if e.Holds() {
				stakes.add(e, payer, at)
			}
		}
	}
	for _, list := range [][]Stake{stakes.Pledged, stakes.Unclaimed, stakes.DueBack} {
		slices.SortStableFunc(list, func(a, b Stake) int { return a.Due.Compare(b.Due) })
	}
	return stakes, nil
}

func (stakes *Stakes) add(e *ledger.Escrow, payer string, at time.Time) {
	for _, d := range e.Deposits {
		if !ledger.SameName(d.Payer, payer) {
			continue
		}
		list := &stakes.Unclaimed
		switch {
		case !at.Before(d.Due):
			list = &stakes.DueBack
		case e.Bounty != nil:
			list = &stakes.Pledged
		}
		if last := len(*list) - 1; last >= 0 && (*list)[last].Account == e.Account && (*list)[last].Due.Equal(d.Due) {
			(*list)[last].Amount += d.Amount
			continue
		}
		*list = append(*list, Stake{Account: e.Account, Amount: d.Amount, Due: d.Due})
	}
}

// Sum returns the total of some stakes.
func Sum(stakes []Stake) (sum utxo.Amount) {
	for _, stake := range stakes {
		sum += stake.Amount // at most the supply
	}
	return sum
}
