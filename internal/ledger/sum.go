package ledger

import "github.com/gitcoin/gitcoin/pkg/utxo"

// Sum adds up coins of one ledger. It cannot overflow, since the supply is itself an amount.
func Sum(coins []utxo.Coin) utxo.Amount {
	var sum utxo.Amount
	for _, coin := range coins {
		sum += coin.Amount
	}
	return sum
}
