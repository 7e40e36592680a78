package draft_test

import (
	"encoding/binary"
	"slices"
	"testing"

	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

func TestPick(t *testing.T) {
	type amounts = []utxo.Amount
	ones := func(n int) amounts { return slices.Repeat(amounts{1}, n) }
	for name, c := range map[string]struct {
		free, reserved amounts
		total          utxo.Amount
		coins          int
		sum            utxo.Amount
	}{
		"a few coins are all merged":        {amounts{5, 100, 1}, nil, 2, 3, 106},
		"the smallest are merged in dozens": {append(ones(100), 500, 400), nil, 2, 48, 547},
		"as many as it takes":               {ones(100), nil, 70, 70, 70},
		"a reserved coin is left":           {amounts{5, 6}, amounts{100}, 11, 2, 11},
		"unless it is needed":               {amounts{5, 6}, amounts{100, 90}, 12, 3, 111},
		"too little gives all":              {amounts{5}, amounts{6}, 12, 2, 11},
		"no coin":                           {nil, nil, 1, 0, 0},
		"dust leaves room for a large coin": {ones(txbody.MaxPayInputs), amounts{50_000}, 20_000, 1, 50_000},
		"no more than a slip may spend":     {ones(txbody.MaxPayInputs + 1), nil, 20_000, txbody.MaxPayInputs, txbody.MaxPayInputs},
	} {
		var coins []utxo.Coin
		reserved := map[utxo.Hash]bool{}
		worth := map[utxo.Hash]utxo.Amount{}
		for i, amount := range slices.Concat(c.free, c.reserved) {
			var id utxo.Hash
			binary.LittleEndian.PutUint64(id[:], uint64(i))
			coins = append(coins, utxo.Coin{ID: id, Amount: amount})
			reserved[id] = i >= len(c.free)
			worth[id] = amount
		}
		picked := draft.Pick(coins, c.total, reserved)
		var sum utxo.Amount
		for _, id := range slices.Compact(slices.Clone(picked)) {
			sum += worth[id]
		}
		if len(picked) != c.coins || sum != c.sum || !slices.IsSortedFunc(picked, utxo.Hash.Compare) {
			t.Errorf("%s: %d coins worth %d, want %d worth %d", name, len(picked), sum, c.coins, c.sum)
		}
	}
}
