package contract

import (
	"testing"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/crypto"

	"github.com/gitcoin/gitcoin/anchor/internal/git"
)

// Proofs are tested where they are checked: against the contract.

func TestRootFollowsItsDescription(t *testing.T) {
	node := func(x, y common.Hash) common.Hash {
		return crypto.Keccak256Hash([]byte(min(string(x[:]), string(y[:])) + max(string(x[:]), string(y[:]))))
	}
	a, b, c := git.ID{1}, git.ID{2}, git.ID{3}
	want := node(node(crypto.Keccak256Hash(a[:]), crypto.Keccak256Hash(b[:])), crypto.Keccak256Hash(c[:]))
	for _, commits := range [][]git.ID{{a, b, c}, {c, a, b}} {
		if got := Root(commits); got != want {
			t.Errorf("Root(%v) = %s, want %s", commits, got, want)
		}
	}
	if _, ok := Prove([]git.ID{a, b}, c); ok {
		t.Error("proved a commit that is not in the tree")
	}
}
