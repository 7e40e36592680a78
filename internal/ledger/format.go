package ledger

import (
	"github.com/gitcoin/gitcoin/pkg/merkle"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A Format is a way to lay out coins and to commit to them.
type Format int

// The formats.
const (
	Format1 Format = 1 // one folder, and the Merkle tree of the Python tools
	Format2 Format = 2 // two levels of folders, and a Merkle trie
)

// A Set is the unspent txids, with their Merkle root.
type Set interface {
	Add(txid utxo.Hash)
	Remove(txid utxo.Hash)
	Root() utxo.Hash
	Prove(txid utxo.Hash) (merkle.Proof, bool)
}

// NewSet returns the set over txids that this format uses.
func (f Format) NewSet(txids []utxo.Hash) Set {
	if f == Format2 {
		return merkle.NewTrie(txids)
	}
	return merkle.NewTree(txids)
}

func (f Format) checkProof(root, txid utxo.Hash, proof merkle.Proof) bool {
	if f == Format2 {
		return merkle.CheckTrie(root, txid, proof)
	}
	return merkle.Check(root, txid, proof)
}
