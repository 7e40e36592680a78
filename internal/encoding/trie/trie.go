// Package trie is the hashing of format 2, which package merkle describes.
package trie

import (
	"crypto/sha256"
	"sort"

	"github.com/gitcoin/gitcoin/pkg/utxo"
)

const (
	leafDomain = "gitcoin/leaf/2"
	nodeDomain = "gitcoin/node/2"
)

// Hash returns the hash of a part: sorted txids that share their first depth bits.
func Hash(txids []utxo.Hash, depth int) utxo.Hash {
	switch len(txids) {
	case 0:
		return utxo.Hash{}
	case 1:
		return Leaf(txids[0])
	}
	zeros, ones := Split(txids, depth)
	return Node(Hash(zeros, depth+1), Hash(ones, depth+1))
}

// Split divides a part by the bit after those that it shares.
func Split(txids []utxo.Hash, depth int) (zeros, ones []utxo.Hash) {
	i := sort.Search(len(txids), func(i int) bool { return Bit(txids[i], depth) == 1 })
	return txids[:i], txids[i:]
}

// Bit returns a bit of a txid, counting from its first.
func Bit(txid utxo.Hash, i int) int { return int(txid[i/8] >> (7 - i%8) & 1) }

// Leaf returns the hash of a part with one txid.
func Leaf(txid utxo.Hash) utxo.Hash {
	b := make([]byte, 0, len(leafDomain)+32)
	return sha256.Sum256(append(append(b, leafDomain...), txid[:]...))
}

// Node returns the hash of a part with several, from those of its halves.
func Node(zeros, ones utxo.Hash) utxo.Hash {
	b := make([]byte, 0, len(nodeDomain)+64)
	return sha256.Sum256(append(append(append(b, nodeDomain...), zeros[:]...), ones[:]...))
}
