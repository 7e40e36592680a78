// Package coinplan chooses the coins of a transfer so that a payment lands at most once.
//
// The ledger accepts any transfer whose coins are unspent. So the only way to take back
// a signed transfer is to conflict with it: to spend a coin that it needs.
//
//   - A [Graph] says which transfers could still land, and which conflict.
//   - [Make] picks coins from a [Purse] that conflict with all that they must.
//
// The package is pure, and calls no other package of the wallet. A payment that names
// no coins has no use for it.
package coinplan

import (
	"maps"
	"slices"

	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A Ledger answers for the blocks on main's line.
type Ledger interface {
	// Coin returns a coin, and whether it is unspent at the tip.
	Coin(id utxo.Hash) (utxo.Coin, bool, error)
	// Spent reports whether a block has spent one of some coins. It must be
	// false for a coin that no block has made, and wherever it cannot be sure.
	Spent(coins []utxo.Hash) (bool, error)
}

// A Slip is a signed transfer whose outputs later slips may spend before it has landed.
type Slip struct {
	ID       utxo.Hash
	Transfer *txbody.Transfer
	// Change is the txid of its last output, if that is known from an earlier run.
	Change utxo.Hash
}

// A Graph knows which slip spends the change of which.
//
// It counts on neither expiry nor withdrawal: a block can be dated back, and
// what was closed can be posted again.
type Graph struct {
	ledger Ledger
	slips  map[utxo.Hash]Slip
	// funded has the slips whose inputs are all unspent, or outputs of funded slips.
	funded map[utxo.Hash]bool
	// outputs has the coins that the funded slips would make.
	outputs map[utxo.Hash]output
}

type output struct {
	slip   utxo.Hash
	amount utxo.Amount
}

// Trace follows the coins from the tip through some slips, which may come in any order.
func Trace(l Ledger, slips []Slip) (*Graph, error) {
	g := &Graph{
		ledger:  l,
		slips:   map[utxo.Hash]Slip{},
		funded:  map[utxo.Hash]bool{},
		outputs: map[utxo.Hash]output{},
	}
	waitingFor := map[utxo.Hash][]Slip{}
	for queue := slices.Clone(slips); len(queue) > 0; queue = queue[1:] {
		s := queue[0]
		sum, lacking, err := g.sum(s.Transfer.Inputs)
		if err != nil {
			return nil, err
		}
		if lacking != nil {
			waitingFor[*lacking] = append(waitingFor[*lacking], s)
			g.slips[s.ID] = s
			continue
		}
		coins, _ := s.Transfer.Outputs(sum) // one that overdraws makes none
		for _, coin := range coins {
			g.outputs[coin.ID] = output{slip: s.ID, amount: coin.Amount}
			queue = append(queue, waitingFor[coin.ID]...)
			s.Change = coin.ID
		}
		g.funded[s.ID] = coins != nil
		g.slips[s.ID] = s
	}
	return g, nil
}

// sum adds up inputs, or returns one that is neither unspent nor to be made.
func (g *Graph) sum(inputs []utxo.Hash) (sum utxo.Amount, lacking *utxo.Hash, err error) {
	for _, id := range inputs {
		coin, unspent, err := g.ledger.Coin(id)
		if err != nil {
			return 0, nil, err
		}
		future, toBeMade := g.outputs[id]
		switch {
		case unspent:
			sum += coin.Amount
		case toBeMade:
			sum += future.amount
		default:
			return 0, &id, nil
		}
	}
	return sum, nil, nil
}

// Funded reports whether a slip has not landed, and could with no other help than the graph's slips.
func (g *Graph) Funded(slip utxo.Hash) bool { return g.funded[slip] }

// Change returns the txid of a slip's last output, or zero if that is not known.
func (g *Graph) Change(slip utxo.Hash) utxo.Hash { return g.slips[slip].Change }

// Maker returns the funded slip that would make a coin, if any.
func (g *Graph) Maker(coin utxo.Hash) (slip utxo.Hash, found bool) {
	future, found := g.outputs[coin]
	return future.slip, found
}

// Dead reports whether a transfer with these inputs can land no more. That is so
// only if a block has spent one of them, or an input of the slip that makes one.
//
// A missing input proves nothing by itself. The block that made it may have been
// given up, and the same coin can be made again.
func (g *Graph) Dead(inputs []utxo.Hash) (bool, error) {
	_, lacking, err := g.sum(inputs)
	if lacking == nil || err != nil {
		return false, err
	}
	for _, maker := range g.slips {
		if maker.Change == (utxo.Hash{}) || g.funded[maker.ID] || !slices.Contains(inputs, maker.Change) {
			continue
		}
		// A maker that has landed is dead too. Its change then counts only if it is gone.
		_, unspent, err := g.ledger.Coin(maker.Change)
		if err != nil {
			return false, err
		}
		if unspent {
			continue
		}
		dead, err := g.Dead(maker.Transfer.Inputs)
		if dead || err != nil {
			return dead, err
		}
	}
	return g.ledger.Spent(inputs)
}

// Needs has each coin that must be spent for a transfer to land. It gives the id of
// the earlier slip that spends the coin, or zero for the transfer's own inputs.
type Needs map[utxo.Hash]utxo.Hash

// Needs returns what a transfer with these inputs needs.
func (g *Graph) Needs(inputs []utxo.Hash) Needs {
	needs := Needs{}
	g.addNeeds(needs, inputs, utxo.Hash{})
	return needs
}

func (g *Graph) addNeeds(needs Needs, inputs []utxo.Hash, spender utxo.Hash) {
	for _, id := range inputs {
		if _, seen := needs[id]; seen {
			continue
		}
		needs[id] = spender
		if maker, found := g.Maker(id); found {
			g.addNeeds(needs, g.slips[maker].Transfer.Inputs, maker)
		}
	}
}

// After reports whether a certain slip must land first.
func (n Needs) After(slip utxo.Hash) bool {
	return slices.Contains(slices.Collect(maps.Values(n)), slip)
}

// conflict reports whether two transfers need one coin, and not for one slip that comes before both.
func (n Needs) conflict(other Needs) bool {
	for id, spender := range n {
		otherSpender, shared := other[id]
		if shared && (spender == utxo.Hash{} || spender != otherSpender) {
			return true
		}
	}
	return false
}

// Conflict reports whether two slips cannot both land. Neither need be in the graph.
func (g *Graph) Conflict(a, b Slip) bool {
	// Each is the spender of its own inputs, and so does not conflict with those that build on it.
	needsOf := func(s Slip) Needs {
		needs := Needs{}
		g.addNeeds(needs, s.Transfer.Inputs, s.ID)
		return needs
	}
	return needsOf(a).conflict(needsOf(b))
}
