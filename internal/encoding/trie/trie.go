// Package trie is the hashing of format 2, which package merkle describes.
package trie

import (
	"crypto/sha256"
	"sort"
)

type digest interface{ ~[sha256.Size]byte }

const (
	leafDomain = "gitcoin/leaf/2"
	nodeDomain = "gitcoin/node/2"
)

// Hash returns the hash of a part: sorted txids that share their first depth bits.
func Hash[H digest](txids []H, depth int) H {
	switch len(txids) {
	case 0:
		return H{}
	case 1:
		return Leaf(txids[0])
	}
	zeros, ones := Split(txids, depth)
	return Node(Hash(zeros, depth+1), Hash(ones, depth+1))
}

// Split divides a part by the bit after those that it shares.
func Split[H digest](txids []H, depth int) (zeros, ones []H) {
	i := sort.Search(len(txids), func(i int) bool { return Bit(txids[i], depth) == 1 })
	return txids[:i], txids[i:]
}

// Bit returns a bit of a txid, counting from its first.
func Bit[H digest](txid H, i int) int { return int(txid[i/8] >> (7 - i%8) & 1) }

// Leaf returns the hash of a part with one txid.
func Leaf[H digest](txid H) H {
	b := make([]byte, 0, len(leafDomain)+32)
	return sha256.Sum256(append(append(b, leafDomain...), txid[:]...))
}

// Node returns the hash of a part with several, from those of its halves.
func Node[H digest](zeros, ones H) H {
	b := make([]byte, 0, len(nodeDomain)+64)
	return sha256.Sum256(append(append(append(b, nodeDomain...), zeros[:]...), ones[:]...))
}
