package merkle_test

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gitcoin/gitcoin/pkg/merkle"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

func txid(n int) utxo.Hash { return sha256.Sum256(fmt.Append(nil, n)) }

func ExampleTree() {
	tree := merkle.NewTree([]utxo.Hash{txid(1), txid(2), txid(3)})
	proof, _ := tree.Prove(txid(2))
	fmt.Println(merkle.Check(tree.Root(), txid(2), proof), merkle.Check(tree.Root(), txid(4), proof))
	// Output: true false
}

func ExampleTrie_ProveAbsent() {
	trie := merkle.NewTrie([]utxo.Hash{txid(1), txid(2), txid(3)})
	trie.Remove(txid(2))
	absence, _ := trie.ProveAbsent(txid(2))
	fmt.Println(merkle.CheckAbsent(trie.Root(), txid(2), absence))
	// Output: true
}

// plainTree and plainTrie are the package comment, with no cache.
func plainTree(txids []utxo.Hash) utxo.Hash {
	row := []utxo.Hash{sha256.Sum256(nil)}
	for i, id := range txids {
		row = append(row[:i], sha256.Sum256([]byte(id.String())))
	}
	for len(row) > 1 {
		var next []utxo.Hash
		for pair := range slices.Chunk(row, 2) {
			next = append(next, sha256.Sum256([]byte(pair[0].String()+pair[len(pair)-1].String())))
		}
		row = next
	}
	return row[0]
}

func plainTrie(txids []utxo.Hash, depth int) utxo.Hash {
	if len(txids) == 0 {
		return utxo.Hash{}
	} else if len(txids) == 1 {
		return sha256.Sum256(append([]byte("gitcoin/leaf/2"), txids[0][:]...))
	}
	var sides [2][]utxo.Hash
	for _, id := range txids {
		bit := id[depth/8] >> (7 - depth%8) & 1
		sides[bit] = append(sides[bit], id)
	}
	zeros, ones := plainTrie(sides[0], depth+1), plainTrie(sides[1], depth+1)
	return sha256.Sum256(slices.Concat([]byte("gitcoin/node/2"), zeros[:], ones[:]))
}

func TestCachesAgreeWithTheDefinition(t *testing.T) {
	for seed, universe := range []int{3, 20, 150, 500} {
		random := rand.New(rand.NewPCG(uint64(seed), 0))
		var tree merkle.Tree
		var trie merkle.Trie
		members := map[utxo.Hash]bool{}
		for round := range 1200 {
			id := txid(random.IntN(universe))
			if seed == 1 {
				id = utxo.Hash{31: id[0]} // as deep as a trie gets
			}
			// The set grows, and then shrinks to nothing.
			if members[id] = random.IntN(1200) > round; members[id] {
				tree.Add(id)
				trie.Add(id)
			} else {
				tree.Remove(id)
				trie.Remove(id)
				delete(members, id)
			}
			if random.IntN(3) > 0 {
				continue
			}
			all := slices.SortedFunc(maps.Keys(members), utxo.Hash.Compare)
			if tree.Root() != plainTree(all) || trie.Root() != plainTrie(all, 0) || merkle.NewTrie(all).Root() != trie.Root() {
				t.Fatalf("seed %d, round %d: a root is wrong for %d txids", seed, round, len(all))
			}
			inTree, okTree := tree.Prove(id)
			inTrie, okTrie := trie.Prove(id)
			absence, absent := trie.ProveAbsent(id)
			for i, present := range []bool{
				okTree, okTrie, !absent,
				merkle.Check(tree.Root(), id, inTree), merkle.CheckTrie(trie.Root(), id, inTrie), !merkle.CheckAbsent(trie.Root(), id, absence),
			} {
				if present != members[id] {
					t.Fatalf("seed %d, round %d: answer %d says present is %v", seed, round, i, present)
				}
			}
		}
	}
}

func TestOverlongProofsAreRefused(t *testing.T) {
	long := make(merkle.Proof, merkle.MaxSteps+1)
	if merkle.Check(txid(0), txid(1), long) || merkle.CheckTrie(txid(0), txid(1), long) || merkle.CheckAbsent(txid(0), txid(1), merkle.Absence{Proof: long}) {
		t.Error("accepted")
	}
}
