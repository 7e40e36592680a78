package coinplan

import (
	"cmp"
	"slices"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// An Open is a valid transfer of the payer's that is on its way.
type Open struct {
	// Name is what the caller calls it. Errors give it back.
	Name    string
	Inputs  []utxo.Coin
	Outputs []utxo.Coin
	// Spendable says that the next transfer may spend its change. Only a slip can, and only that of a slip.
	Spendable bool
	// Waits says that it spends the change of another.
	Waits bool
}

// A Purse is what one payer can spend now.
type Purse struct {
	// Free has the coins that no open transfer spends, largest first.
	Free []utxo.Coin
	// Held is the sum of the other coins, less those whose change is in Free.
	Held utxo.Amount

	graph *Graph
	// future has those of Free that no block has made yet.
	future map[utxo.Hash]bool
	// holders has the name of the first open transfer that spends each held coin.
	holders map[utxo.Hash]string
}

// NewPurse takes an owner's unspent coins, largest first, and their open transfers, oldest first.
func NewPurse(g *Graph, owner string, coins []utxo.Coin, open []Open) *Purse {
	p := &Purse{
		Free:    slices.Clone(coins),
		graph:   g,
		future:  map[utxo.Hash]bool{},
		holders: map[utxo.Hash]string{},
	}
	for _, t := range open {
		for _, coin := range t.Inputs {
			if _, held := p.holders[coin.ID]; held {
				continue
			}
			p.holders[coin.ID] = t.Name
			if !t.Spendable && !t.Waits {
				p.Held += coin.Amount
			}
		}
		for _, coin := range t.Outputs {
			if t.Spendable && ledger.SameName(coin.Owner, owner) {
				p.Free = append(p.Free, coin)
				p.future[coin.ID] = true
			}
		}
	}
	p.Free = slices.DeleteFunc(p.Free, func(c utxo.Coin) bool {
		_, held := p.holders[c.ID]
		return held
	})
	slices.SortStableFunc(p.Free, func(a, b utxo.Coin) int { return cmp.Compare(b.Amount, a.Amount) })
	return p
}

// Holder returns the name of an open transfer that spends one of some coins, if any does.
func (p *Purse) Holder(coins ...utxo.Hash) (name string, held bool) {
	for _, id := range coins {
		if name, held := p.holders[id]; held {
			return name, true
		}
	}
	return "", false
}

// Stranded reports whether a transfer lacks a coin that no block and no known slip makes,
// while none of its other coins is free. Unless it is dead, no replacement for it is safe.
func (p *Purse) Stranded(inputs []utxo.Hash) (bool, error) {
	_, lacking, err := p.graph.sum(inputs)
	if lacking == nil || err != nil {
		return false, err
	}
	return p.against(p.graph.Needs(inputs)) == nil, nil
}

// against returns free coins whose spending rules a transfer out: those that it
// needs, or else the change of a slip that has taken those.
func (p *Purse) against(needs Needs) []utxo.Coin {
	if coins := p.among(needs); coins != nil {
		return coins
	}
	for _, coin := range p.Free {
		if p.future[coin.ID] && p.graph.Needs([]utxo.Hash{coin.ID}).conflict(needs) {
			return []utxo.Coin{coin}
		}
	}
	return nil
}

// among returns the free coins that are needed.
func (p *Purse) among(needs Needs) []utxo.Coin {
	var coins []utxo.Coin
	for _, coin := range p.Free {
		if _, needed := needs[coin.ID]; needed {
			coins = append(coins, coin)
		}
	}
	return coins
}
