package coinplan

import (
	"errors"
	"maps"
	"slices"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// maxEnded bounds the coins that one transfer spends only to end slips that were given up.
const maxEnded = 20

// A Request says what a new transfer must do. It gives each earlier transfer as its inputs.
type Request struct {
	Total utxo.Amount
	// Rivals are the transfers that must never land beside the new one. None may be dead.
	Rivals [][]utxo.Hash
	// Coins must be spent, whatever the total.
	Coins []utxo.Hash
	// GivenUp are slips that nobody wants any more. The new transfer ends as many as it can.
	GivenUp [][]utxo.Hash
}

// A Plan is the coins of a new transfer.
type Plan struct {
	Inputs []utxo.Coin
	// Ends has the indexes of those in [Request.GivenUp] that cannot land beside it.
	Ends []int
}

// ErrShort means that the free coins are less than the total.
var ErrShort = errors.New("the free coins fall short")

// A RivalError says that no free coin conflicts with a rival.
type RivalError struct {
	// Index is that of the rival in the request.
	Index int
	// Stranded is as for [Purse.Stranded].
	Stranded bool
	// Holder names an open transfer that spends a coin which the rival needs, if any does.
	Holder string
}

func (e *RivalError) Error() string { return "no free coin conflicts with an earlier transfer" }

// A CoinError says that one of [Request.Coins] is not free.
type CoinError struct {
	// Holder names the open transfer that spends the coin. It is empty if the coin is gone.
	Holder string
}

func (e *CoinError) Error() string { return "a coin that must be spent is not free" }

// Make chooses the coins for a request, and leaves the purse as it is. If it cannot,
// the error is [ErrShort], a [*RivalError], a [*CoinError], or one from the [Ledger].
func Make(p *Purse, r Request) (Plan, error) {
	var required []utxo.Coin
	for i, inputs := range r.Rivals {
		coins := p.against(p.graph.Needs(inputs))
		if coins == nil {
			return Plan{}, p.rivalError(i, inputs)
		}
		required = union(required, coins)
	}
	for _, id := range r.Coins {
		coins := p.among(Needs{id: {}})
		if coins == nil {
			holder, _ := p.Holder(id)
			return Plan{}, &CoinError{Holder: holder}
		}
		required = union(required, coins)
	}

	var plan Plan
	for i, inputs := range r.GivenUp {
		coins := p.among(p.graph.Needs(inputs))
		ended := slices.ContainsFunc(coins, func(c utxo.Coin) bool { return slices.Contains(required, c) })
		if !ended && coins != nil && len(required) < maxEnded {
			required = union(required, coins[:1])
			ended = true
		}
		if ended {
			plan.Ends = append(plan.Ends, i)
		}
	}

	plan.Inputs = p.fill(required, r.Total)
	if plan.Inputs == nil {
		return Plan{}, ErrShort
	}
	return plan, nil
}

func (p *Purse) rivalError(index int, inputs []utxo.Hash) error {
	stranded, err := p.Stranded(inputs)
	if err != nil {
		return err
	}
	needed := slices.SortedFunc(maps.Keys(p.graph.Needs(inputs)), utxo.Hash.Compare)
	holder, _ := p.Holder(needed...)
	return &RivalError{Index: index, Stranded: stranded, Holder: holder}
}

// union returns each coin of two lists once, in the order of their txids.
func union(a, b []utxo.Coin) []utxo.Coin {
	all := slices.Concat(a, b)
	slices.SortFunc(all, func(x, y utxo.Coin) int { return x.ID.Compare(y.ID) })
	return slices.Compact(all)
}

// fill adds free coins to the required ones until they reach a total, or returns nil. It takes change
// that no block has made yet only if the other coins fall short, since that ties two slips together.
func (p *Purse) fill(required []utxo.Coin, total utxo.Amount) []utxo.Coin {
	if ledger.Sum(required) >= total {
		return required
	}
	rest := total - ledger.Sum(required)
	free := slices.DeleteFunc(slices.Clone(p.Free), func(c utxo.Coin) bool { return slices.Contains(required, c) })
	made := slices.DeleteFunc(slices.Clone(free), func(c utxo.Coin) bool { return p.future[c.ID] })
	for _, coins := range [][]utxo.Coin{made, free} {
		if picked := pick(coins, rest); picked != nil {
			return slices.Concat(required, picked)
		}
	}
	return nil
}

// pick takes the smallest coin that is enough, which leaves the large ones free
// for other transfers, or else the fewest coins. The coins come largest first.
func pick(coins []utxo.Coin, total utxo.Amount) []utxo.Coin {
	for _, coin := range slices.Backward(coins) {
		if coin.Amount >= total {
			return []utxo.Coin{coin}
		}
	}
	var sum utxo.Amount
	for i, coin := range coins {
		sum += coin.Amount
		if sum >= total {
			return coins[:i+1]
		}
	}
	return nil
}
