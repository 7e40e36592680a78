package site

import (
	"slices"

	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A deposit is a [ledger.Deposit], with the account that holds it.
type deposit struct {
	Coin   utxo.Hash   `json:"coin"`
	Payer  string      `json:"payer"`
	To     string      `json:"to"`
	Amount utxo.Amount `json:"amount"`
	Due    int64       `json:"due"`
}

func newDeposit(account string, d ledger.Deposit) deposit {
	return deposit{Coin: d.Coin, Payer: d.Payer, To: account, Amount: d.Amount, Due: d.Due.Unix()}
}

// A release is what a page needs to work out an award, a cancellation or a return for itself.
type release struct {
	Account  string    `json:"account"`
	Deposits []deposit `json:"deposits"` // those that leave, oldest first
}

// escrows has the deposits of each escrow as of the last entry followed, by account.
type escrows map[string][]ledger.Deposit

// follow notes what an entry deposits. It returns what the entry releases, or nil.
func (es escrows) follow(e audit.Entry) *release {
	var released *release
	if e.Release != nil {
		released = es.take(e.Release.Account, e.Transfer.Inputs)
	}
	for _, escrow := range e.Escrows {
		es[escrow.Account] = escrow.Deposits
	}
	return released
}

// take removes from an account the deposits of some coins, which are sorted.
func (es escrows) take(account string, coins []utxo.Hash) *release {
	released := &release{Account: account}
	var kept []ledger.Deposit
	for _, d := range es[account] {
		if _, leaves := slices.BinarySearchFunc(coins, d.Coin, utxo.Hash.Compare); leaves {
			released.Deposits = append(released.Deposits, newDeposit(account, d))
		} else {
			kept = append(kept, d)
		}
	}
	es[account] = kept
	return released
}

// stakes is an account's part in the escrows that still hold coins.
type stakes struct {
	Backs      []backing   `json:"backs,omitempty"`
	Arbitrates []bountyRow `json:"arbitrates,omitempty"`
	// DueBack is what it has paid to names with no key.
	DueBack []deposit `json:"due_back,omitempty"`
	// Unclaimed is what it has been paid while it has no key. JoinBy is when the first of that is due.
	Unclaimed []deposit `json:"unclaimed,omitempty"`
	JoinBy    int64     `json:"join_by,omitzero"`
}

// A backing is an open bounty, with the sum of one account's pledges to it.
type backing struct {
	bountyRow
	Share utxo.Amount `json:"share"`
}

// addStakes gives each account its stakes.
func (as *accounts) addStakes(open []*bounty) {
	for _, b := range open {
		arbiter := as.get(b.Arbiter)
		arbiter.Arbitrates = append(arbiter.Arbitrates, b.bountyRow)
		as.rows++
		for _, pledge := range b.Pledges {
			backer := as.get(pledge.From)
			if len(backer.Backs) == 0 || backer.Backs[len(backer.Backs)-1].ID != b.ID {
				backer.Backs = append(backer.Backs, backing{bountyRow: b.bountyRow})
				as.rows++
			}
			backer.Backs[len(backer.Backs)-1].Share += pledge.Amount
		}
	}
	for _, escrow := range as.book.Unclaimed {
		owner := as.get(escrow.Account)
		owner.JoinBy = escrow.NextDue().Unix()
		for _, d := range escrow.Deposits {
			row := newDeposit(owner.Name, d)
			payer := as.get(d.Payer)
			payer.DueBack = append(payer.DueBack, row)
			owner.Unclaimed = append(owner.Unclaimed, row)
			as.rows += 2
		}
	}
}
