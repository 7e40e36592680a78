// Package merkle commits to the set of unspent txids, and proves what is in it.
//
// A ledger of format 1 uses a [Tree], which hashes hex text. With H for the
// hex SHA-256 and + for joining text:
//
//	leaf = H(txid), in txid order
//	node = H(left + right), where an odd row repeats its last hash
//
// One leaf is its own root, and no leaves give H("").
//
// A ledger of format 2 uses a [Trie], which hashes bytes. A set is split by
// the first bit of its txids, each half by the next bit, and so on until a
// part holds one txid or none:
//
//	none = 32 zero bytes
//	leaf = SHA-256("gitcoin/leaf/2" ‖ txid)
//	node = SHA-256("gitcoin/node/2" ‖ zeros' side ‖ ones' side)
//
// A txid's place in a trie is fixed by its bits, so a change rehashes one path,
// and a path that ends elsewhere proves that the txid is absent.
package merkle

import (
	"slices"

	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// MaxSteps is the length of the longest proof: one step for each bit of a txid.
const MaxSteps = 256

// A Step joins the hash so far with its sibling.
type Step struct {
	Sibling utxo.Hash
	// Left says that the sibling stands on the left.
	Left bool
}

// A Proof is the path from a leaf to the root, leaf first.
type Proof []Step

// fold returns the root that the path leads to from h.
func (p Proof) fold(h utxo.Hash, node func(left, right utxo.Hash) utxo.Hash) utxo.Hash {
	for _, s := range p {
		if s.Left {
			h = node(s.Sibling, h)
		} else {
			h = node(h, s.Sibling)
		}
	}
	return h
}

// sorted returns a sorted copy of txids, without repeats.
func sorted(txids []utxo.Hash) []utxo.Hash {
	txids = slices.Clone(txids)
	slices.SortFunc(txids, utxo.Hash.Compare)
	return slices.Compact(txids)
}
