package queue

import (
	"time"

	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A checkout lacks the ledger's files, and would fetch each as it is read. This
// file names them in advance, so that a few fetches bring all. It ignores what it
// cannot read, which is for the judge to explain.

// An expectation names files of the tip.
type expectation struct {
	chain *chain.Chain
	state *ledger.State
}

// expectFiles names what judging the open proposals and making the returns will read.
func expectFiles(c *chain.Chain, atTip *ledger.State, open []proposal.Proposal, now time.Time) {
	if !c.Repo.Deepens() {
		return
	}
	e := expectation{chain: c, state: atTip}
	var released []string
	for _, p := range open {
		if slip, err := ledger.ReadSlip(p.Body); err == nil {
			e.slip(slip)
			if slip.Bounty != "" {
				released = append(released, slip.Bounty)
			}
		} else if transfer, err := txbody.Parse(p.Body); err == nil {
			e.coins(transfer.Inputs...)
		}
	}
	if !atTip.Policy.PaysByID() {
		return
	}
	// Each of these steps reads what the one before it has named.
	released = append(released, e.due(now)...)
	for _, account := range released {
		e.file(ledger.EscrowPath(account))
	}
	for _, account := range released {
		e.release(account)
	}
}

func (e expectation) file(path string) {
	if file, err := e.chain.Repo.Stat(e.chain.Tree(), path); err == nil {
		e.chain.Repo.Expect(file)
	}
}

func (e expectation) coins(ids ...utxo.Hash) {
	for _, id := range ids {
		e.file(e.state.Policy.Format.CoinPath(id))
	}
}

// slip leaves out the coins that a block would pick, which the index of owners fetches together.
func (e expectation) slip(slip *txbody.Slip) {
	e.coins(slip.Inputs...)
	if !e.state.Policy.PaysByID() {
		return
	}
	e.file(ledger.UsedIDPath(slip.Payer(), slip.PaymentID))
	e.file(ledger.CountsPath(slip.Payer()))
	e.file(ledger.CountsPath(slip.Terms.Arbiter))
	e.file(ledger.EscrowPath(slip.From))
	for _, payment := range slip.Payments {
		e.file(ledger.EscrowPath(payment.To))
	}
}

// due returns the accounts that have a return due, as far as one block has room.
func (e expectation) due(now time.Time) []string {
	files := 0
	for file, err := range e.state.DueFiles(now) {
		if err != nil || files == ledger.MaxEntries {
			break
		}
		e.chain.Repo.Expect(file.New)
		files++
	}
	var accounts []string
	for account, err := range e.state.Due(now) {
		if err != nil || len(accounts) == files {
			break
		}
		accounts = append(accounts, account)
	}
	return accounts
}

// release names what is read when coins leave an escrow.
func (e expectation) release(account string) {
	escrow, err := e.state.Escrow(account)
	if err != nil || escrow == nil {
		return
	}
	for _, deposit := range escrow.Deposits {
		e.coins(deposit.Coin)
	}
	if escrow.Bounty != nil {
		e.file(ledger.CountsPath(escrow.Bounty.Opener))
	}
}
