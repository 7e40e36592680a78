package queue

import (
	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// expectInputs has one fetch bring the coins of all open proposals, which a
// checkout lacks. What cannot be read here is for the judge to explain.
func expectInputs(c *chain.Chain, format ledger.Format, open []proposal.Proposal) {
	if !c.Repo.Deepens() {
		return
	}
	for _, p := range open {
		for _, id := range namedCoins(p) {
			if file, err := c.Repo.Stat(c.Tree(), format.CoinPath(id)); err == nil {
				c.Repo.Expect(file)
			}
		}
	}
}

// namedCoins returns the coins that a proposal says it spends.
func namedCoins(p proposal.Proposal) []utxo.Hash {
	if slip, err := ledger.ReadSlip(p.Body); err == nil {
		return slip.Inputs
	}
	if transfer, err := txbody.Parse(p.Body); err == nil {
		return transfer.Inputs
	}
	return nil
}
