package ledger

import (
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// FirstOutput returns the coin of a transfer's first payment, which follows
// from its sender, its inputs and all that it pays. Two transfers with the same
// one move the same coins in the same way, so it is what a ledger knows them by.
func FirstOutput(tx *txbody.Transfer) (utxo.Coin, error) {
	total, err := tx.Total()
	if err != nil {
		return utxo.Coin{}, err
	}
	coins, err := tx.Outputs(total)
	if err != nil {
		return utxo.Coin{}, err
	}
	return coins[0], nil
}
