package site

import (
	"fmt"
	"slices"

	"github.com/gitcoin/gitcoin/internal/encoding/trie"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/pkg/merkle"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// treeLevels is the height of a branch in format 1. docs/assets/proof/merkle.js has it too.
const treeLevels = 9

// A branch is some neighbouring leaves, and the path from their node to the
// root. From it a browser builds the proof for any txid that belongs there.
type branch struct {
	Leaves []utxo.Hash `json:"leaves"`
	Above  []step      `json:"above"`
}

type step struct {
	Sibling utxo.Hash `json:"sibling"`
	Left    bool      `json:"left"`
}

func newBranch(leaves []utxo.Hash, above merkle.Proof) branch {
	b := branch{Leaves: leaves, Above: make([]step, len(above))}
	for i, s := range above {
		b.Above[i] = step(s)
	}
	return b
}

// writeProofs cuts the sorted txids into branches. In format 2 it returns how
// many leading digits of a txid name its branch.
func writeProofs(out *output, format ledger.Format, txids []utxo.Hash) (digits int) {
	if format == ledger.Format2 {
		digits = prefixDigits(4 * len(txids)) // smaller than other shards, since each leaf is hashed
		branches := make([]branch, 1<<(4*digits))
		cutTrie(branches, txids, 0)
		for prefix, b := range branches {
			out.shard(fmt.Sprintf("proofs/%0*x", digits, prefix), b)
		}
		return digits
	}
	tree := merkle.NewTree(txids)
	for i, leaves := range slices.Collect(slices.Chunk(txids, 1<<treeLevels)) {
		proof, _ := tree.Prove(leaves[0])
		out.shard(fmt.Sprintf("proofs/%d", i), newBranch(leaves, proof[min(treeLevels, len(proof)):]))
	}
	return 0
}

// cutTrie fills the branches below a part of the trie, and returns its hash.
// Where a path ends early, all branches below have its one txid, or none.
func cutTrie(branches []branch, txids []utxo.Hash, depth int) utxo.Hash {
	if len(branches) == 1 || len(txids) <= 1 {
		for i := range branches {
			branches[i].Leaves = txids
		}
		return trie.Hash(txids, depth)
	}
	half := len(branches) / 2
	zeros, ones := trie.Split(txids, depth)
	left, right := cutTrie(branches[:half], zeros, depth+1), cutTrie(branches[half:], ones, depth+1)
	for i := range half {
		branches[i].Above = append(branches[i].Above, step{right, false})
		branches[half+i].Above = append(branches[half+i].Above, step{left, true})
	}
	return trie.Node(left, right)
}
