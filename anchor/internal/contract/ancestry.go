package contract

import (
	"bytes"
	"slices"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/crypto"

	"github.com/gitcoin/gitcoin/anchor/internal/git"
)

// A checkpoint stores the root of a Merkle tree over its ancestry.
//
// The leaves are keccak256(id) for the 20-byte ids of a commit and all its
// ancestors, in the order of the ids. A node is the keccak256 of its two
// children, the smaller first, and the last hash of an odd row moves up
// unchanged. A proof is therefore just a list of siblings, in the form that
// OpenZeppelin's MerkleProof checks.

// Root returns the root over a set of commits, or zero if there are none.
func Root(commits []git.ID) common.Hash {
	if len(commits) == 0 {
		return common.Hash{}
	}
	row := leaves(commits)
	for len(row) > 1 {
		row = parents(row)
	}
	return row[0]
}

// Prove returns the siblings from commit's leaf up, if it is among commits.
func Prove(commits []git.ID, commit git.ID) ([]common.Hash, bool) {
	row := leaves(commits)
	at := slices.Index(row, leaf(commit))
	if at < 0 {
		return nil, false
	}
	proof := []common.Hash{}
	for ; len(row) > 1; row, at = parents(row), at/2 {
		if sibling := at ^ 1; sibling < len(row) {
			proof = append(proof, row[sibling])
		}
	}
	return proof, true
}

func leaves(commits []git.ID) []common.Hash {
	sorted := slices.SortedFunc(slices.Values(commits), func(a, b git.ID) int { return bytes.Compare(a[:], b[:]) })
	row := make([]common.Hash, len(sorted))
	for i, commit := range sorted {
		row[i] = leaf(commit)
	}
	return row
}

func leaf(commit git.ID) common.Hash { return crypto.Keccak256Hash(commit[:]) }

func parents(row []common.Hash) []common.Hash {
	up := make([]common.Hash, 0, (len(row)+1)/2)
	for pair := range slices.Chunk(row, 2) {
		switch {
		case len(pair) == 1:
			up = append(up, pair[0])
		case pair[0].Cmp(pair[1]) < 0:
			up = append(up, crypto.Keccak256Hash(pair[0][:], pair[1][:]))
		default:
			up = append(up, crypto.Keccak256Hash(pair[1][:], pair[0][:]))
		}
	}
	return up
}
