package draft

import (
	"cmp"
	"slices"

	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// mergeCoins is how many coins a payment spends where it needs fewer. Spending
// the small ones too keeps the number of coins near the number of holders.
const mergeCoins = 48

// Pick chooses the coins of a pay slip from all that its payer has, and returns
// their txids, sorted. It takes a reserved coin only if the others are too little.
//
// If all the coins together are too little, it returns as many as a slip may
// spend, and the judge names the shortfall.
func Pick(coins []utxo.Coin, total utxo.Amount, reserved map[utxo.Hash]bool) []utxo.Hash {
	largestFirst := slices.SortedFunc(slices.Values(coins), func(a, b utxo.Coin) int {
		return cmp.Or(cmp.Compare(b.Amount, a.Amount), a.ID.Compare(b.ID))
	})
	var free, held []utxo.Coin
	for _, c := range largestFirst {
		if reserved[c.ID] {
			held = append(held, c)
		} else {
			free = append(free, c)
		}
	}
	picked, enough := cover(slices.Concat(free, held), total)
	if !enough {
		// The free coins may be so small that they leave no room for the others.
		picked, _ = cover(largestFirst, total)
	} else if len(picked) < min(len(free), mergeCoins) {
		more := min(len(free), mergeCoins) - len(picked)
		picked = slices.Concat(picked, free[len(free)-more:])
	}
	txids := make([]utxo.Hash, len(picked))
	for i, c := range picked {
		txids[i] = c.ID
	}
	slices.SortFunc(txids, utxo.Hash.Compare)
	return txids
}

// cover returns the first coins that together reach a total, within the limit
// of one slip, and whether they do reach it.
func cover(coins []utxo.Coin, total utxo.Amount) ([]utxo.Coin, bool) {
	coins = coins[:min(len(coins), txbody.MaxPayInputs)]
	for i, c := range coins {
		total -= c.Amount
		if total <= 0 {
			return coins[:i+1], true
		}
	}
	return coins, false
}
