package merkle

import (
	"crypto/sha256"
	"encoding/hex"
	"math/bits"
	"slices"

	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// keptLevels is how many of the lowest rows a Tree remembers.
const keptLevels = 7

// A Tree is the Merkle tree of format 1. The zero Tree is empty. It is not
// safe for concurrent use, since reading it fills its caches.
//
// One new leaf shifts all those after it, and so changes every node above
// them. But a run of 2^k neighbours hashes alike wherever it stands, so each
// leaf remembers the runs that begin with it, and a change forgets only the
// runs that cross it. Replaying a history then costs a few hundred hashes a
// transfer, not one for each coin.
type Tree struct {
	leaves []*leaf
}

type leaf struct {
	txid  utxo.Hash
	known uint8                 // bit k is set if runs[k] is current
	runs  [keptLevels]utxo.Hash // runs[k] covers the 2^k leaves from this one
}

// NewTree returns the tree over a set of txids, given in any order.
func NewTree(txids []utxo.Hash) *Tree {
	txids = sorted(txids)
	t := &Tree{leaves: make([]*leaf, len(txids))}
	for i, txid := range txids {
		t.leaves[i] = &leaf{txid: txid}
	}
	return t
}

// Add puts a txid in the set.
func (t *Tree) Add(txid utxo.Hash) {
	if i, found := t.find(txid); !found {
		t.leaves = slices.Insert(t.leaves, i, &leaf{txid: txid})
		t.forget(i)
	}
}

// Remove takes a txid out of the set.
func (t *Tree) Remove(txid utxo.Hash) {
	if i, found := t.find(txid); found {
		t.leaves = slices.Delete(t.leaves, i, i+1)
		t.forget(i)
	}
}

// Root returns the hash that commits to the set.
func (t *Tree) Root() utxo.Hash {
	if len(t.leaves) == 0 {
		return sha256.Sum256(nil)
	}
	return t.hash(0, t.height())
}

// Prove returns the proof that txid is in the set, or false if it is not.
func (t *Tree) Prove(txid utxo.Hash) (Proof, bool) {
	i, found := t.find(txid)
	if !found {
		return nil, false
	}
	proof := make(Proof, t.height())
	for level := range proof {
		own := i >> level << level
		sibling := own ^ 1<<level
		if sibling >= len(t.leaves) {
			sibling = own
		}
		proof[level] = Step{Sibling: t.hash(sibling, level), Left: sibling < own}
	}
	return proof, true
}

// Check reports whether proof shows that txid is in the [Tree] with this root.
func Check(root, txid utxo.Hash, proof Proof) bool {
	return len(proof) <= MaxSteps && proof.fold(treeLeaf(txid), treeNode) == root
}

func (t *Tree) height() int { return bits.Len(uint(len(t.leaves)) - 1) }

func (t *Tree) find(txid utxo.Hash) (int, bool) {
	return slices.BinarySearchFunc(t.leaves, txid, func(l *leaf, txid utxo.Hash) int { return l.txid.Compare(txid) })
}

// forget drops the runs that begin before position i and reach it.
func (t *Tree) forget(i int) {
	for distance := 1; distance <= i && distance < 1<<(keptLevels-1); distance++ {
		t.leaves[i-distance].known &= 1<<bits.Len(uint(distance)) - 1
	}
}

// hash returns the node of the given level whose first leaf is at i.
func (t *Tree) hash(i, level int) utxo.Hash {
	l := t.leaves[i]
	keep := level < keptLevels && i+1<<level <= len(t.leaves)
	if keep && l.known&(1<<level) != 0 {
		return l.runs[level]
	}
	var h utxo.Hash
	if level == 0 {
		h = treeLeaf(l.txid)
	} else {
		left := t.hash(i, level-1)
		right := left
		if middle := i + 1<<(level-1); middle < len(t.leaves) {
			right = t.hash(middle, level-1)
		}
		h = treeNode(left, right)
	}
	if keep {
		l.runs[level] = h
		l.known |= 1 << level
	}
	return h
}

func treeLeaf(txid utxo.Hash) utxo.Hash {
	var text [64]byte
	hex.Encode(text[:], txid[:])
	return sha256.Sum256(text[:])
}

func treeNode(left, right utxo.Hash) utxo.Hash {
	var text [128]byte
	hex.Encode(text[:64], left[:])
	hex.Encode(text[64:], right[:])
	return sha256.Sum256(text[:])
}
