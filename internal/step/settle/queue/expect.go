package step

import (
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// expectInputs has one fetch bring the coins of all open proposals, which a
// checkout lacks. What cannot be read here is for the judge to explain.
func (w *sweep) expectInputs(format ledger.Format) {
	if !w.Repo.Deepens() {
		return
	}
	for _, p := range w.pulls {
		var inputs []utxo.Hash
		if slip, err := ledger.ReadSlip(p.Body); err == nil {
			inputs = slip.Inputs
		} else if tx, err := txbody.Parse(p.Body); err == nil {
			inputs = tx.Inputs
		}
		for _, id := range inputs {
			if file, err := w.Repo.Stat(w.chain.Tree(), format.CoinPath(id)); err == nil {
				w.Repo.Expect(file)
			}
		}
	}
}
