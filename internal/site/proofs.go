package site

import (
	"fmt"
	"slices"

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
		for prefix, b := range trieBranches(txids, digits) {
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

func trieBranches(txids []utxo.Hash, digits int) []branch {
	leaves := make([][]utxo.Hash, 1<<(4*digits))
	for _, id := range txids {
		prefix := prefixOf(id[:], digits)
		leaves[prefix] = append(leaves[prefix], id)
	}
	trie := merkle.NewTrie(txids)
	branches := make([]branch, len(leaves))
	for prefix, own := range leaves {
		var proof merkle.Proof
		if own != nil {
			proof, _ = trie.Prove(own[0])
		} else {
			// The path may end higher up, at the one txid of a wider part.
			start := prefix << (16 - 4*digits)
			absence, _ := trie.ProveAbsent(utxo.Hash{byte(start >> 8 & 0xff), byte(start & 0xff)})
			if proof = absence.Proof; absence.Other != nil {
				own = []utxo.Hash{*absence.Other}
			}
		}
		branches[prefix] = newBranch(own, proof[max(0, len(proof)-4*digits):])
	}
	return branches
}
