package merkle

import (
	"slices"

	"github.com/gitcoin/gitcoin/internal/encoding/trie"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// bucketSize is how many txids a part may hold and still be rehashed whole. It
// trades memory for hashes, and has no effect on the root.
const bucketSize = 8

// A Trie is the Merkle trie of format 2. The zero Trie is empty. It is not
// safe for concurrent use, since reading it fills its caches.
type Trie struct {
	top part
}

// A part is the txids that share a prefix: a sorted bucket, or two halves.
type part struct {
	bucket []utxo.Hash
	halves *[2]part
	size   int
	sum    utxo.Hash
	known  bool // sum is current
}

// NewTrie returns the trie over a set of txids, given in any order.
func NewTrie(txids []utxo.Hash) *Trie {
	return &Trie{top: newPart(sorted(txids))}
}

// Add puts a txid in the set.
func (t *Trie) Add(txid utxo.Hash) { t.top.set(txid, true, 0) }

// Remove takes a txid out of the set.
func (t *Trie) Remove(txid utxo.Hash) { t.top.set(txid, false, 0) }

// Root returns the hash that commits to the set.
func (t *Trie) Root() utxo.Hash { return t.top.hash(0) }

// Prove returns the proof that txid is in the set, or false if it is not.
func (t *Trie) Prove(txid utxo.Hash) (Proof, bool) {
	proof, end := t.path(txid)
	if end == nil || *end != txid {
		return nil, false
	}
	return proof, true
}

// An Absence shows where a txid would be, and that it is not there.
type Absence struct {
	Proof Proof
	// Other is the one txid that stands in that place, or nil if it is empty.
	Other *utxo.Hash
}

// ProveAbsent returns the proof that txid is not in the set, or false if it is.
func (t *Trie) ProveAbsent(txid utxo.Hash) (Absence, bool) {
	proof, end := t.path(txid)
	if end != nil && *end == txid {
		return Absence{}, false
	}
	return Absence{Proof: proof, Other: end}, true
}

// CheckTrie reports whether proof shows that txid is in the [Trie] with this root.
func CheckTrie(root, txid utxo.Hash, proof Proof) bool {
	return proof.follows(txid) && proof.fold(trie.Leaf(txid), trie.Node) == root
}

// CheckAbsent reports whether a shows that txid is not in the [Trie] with this root.
func CheckAbsent(root, txid utxo.Hash, a Absence) bool {
	if !a.Proof.follows(txid) {
		return false
	}
	if a.Other == nil {
		return a.Proof.fold(utxo.Hash{}, trie.Node) == root
	}
	return *a.Other != txid && CheckTrie(root, *a.Other, a.Proof)
}

// follows reports whether the path is the one that the bits of txid spell.
func (p Proof) follows(txid utxo.Hash) bool {
	if len(p) > MaxSteps {
		return false
	}
	for i, s := range p {
		if s.Left != (trie.Bit(txid, len(p)-1-i) == 1) {
			return false
		}
	}
	return true
}

// path follows the bits of txid to a part with at most one txid, and returns that one.
func (t *Trie) path(txid utxo.Hash) (Proof, *utxo.Hash) {
	proof := Proof{}
	p := &t.top
	for depth := 0; p.size > 1; depth++ {
		halves, side := p.halves, trie.Bit(txid, depth)
		if halves == nil {
			halves = split(p.bucket, depth)
		}
		proof = append(proof, Step{Sibling: halves[1-side].hash(depth + 1), Left: side == 1})
		p = &halves[side]
	}
	slices.Reverse(proof)
	if p.size == 0 {
		return proof, nil
	}
	return proof, new(p.bucket[0])
}

// newPart clips its bucket, so that growing it cannot overwrite a neighbour.
func newPart(txids []utxo.Hash) part {
	return part{bucket: slices.Clip(txids), size: len(txids)}
}

func split(txids []utxo.Hash, depth int) *[2]part {
	zeros, ones := trie.Split(txids, depth)
	return &[2]part{newPart(zeros), newPart(ones)}
}

// open splits a bucket that has outgrown bucketSize.
func (p *part) open(depth int) {
	if len(p.bucket) > bucketSize {
		p.bucket, p.halves = nil, split(p.bucket, depth)
	}
}

func (p *part) set(txid utxo.Hash, present bool, depth int) {
	p.known = false
	if p.open(depth); p.halves != nil {
		p.halves[trie.Bit(txid, depth)].set(txid, present, depth+1)
		if p.size = p.halves[0].size + p.halves[1].size; p.size == 1 {
			*p = newPart(slices.Concat(p.halves[0].bucket, p.halves[1].bucket))
		}
		return
	}
	i, found := slices.BinarySearchFunc(p.bucket, txid, utxo.Hash.Compare)
	if present && !found {
		p.bucket = slices.Insert(p.bucket, i, txid)
	} else if found && !present {
		p.bucket = slices.Delete(p.bucket, i, i+1)
	}
	p.size = len(p.bucket)
}

func (p *part) hash(depth int) utxo.Hash {
	if p.known {
		return p.sum
	}
	if p.open(depth); p.halves != nil {
		p.sum = trie.Node(p.halves[0].hash(depth+1), p.halves[1].hash(depth+1))
	} else {
		p.sum = trie.Hash(p.bucket, depth)
	}
	p.known = true
	return p.sum
}
