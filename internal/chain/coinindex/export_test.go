package coinindex

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

// EmptyFile returns the file of an index that claims to be of a tree.
func EmptyFile(tree object.ID) []byte { return (&Index{format: ledger.Format1, tree: tree}).encode() }

// FileWithOwnerRenamed returns the file of an index that is sound, and wrong.
func (x *Index) FileWithOwnerRenamed(old, renamed string) []byte {
	x.owners[slices.Index(x.owners, old)] = renamed
	return x.encode()
}

// BenchmarkWarm is the part of a payment that grows with the ledger.
func BenchmarkWarm(b *testing.B) {
	random := rand.NewChaCha8([32]byte{})
	x := &Index{format: ledger.Format2, owners: []string{"alice", "bob"}, coins: make([]entry, 1_000_000)}
	for i := range x.coins {
		x.coins[i].amount, x.coins[i].owner = 1, uint32(min(i%50, 1))
		_, _ = random.Read(x.coins[i].id[:])
	}
	slices.SortFunc(x.coins, func(a, b entry) int { return a.id.Compare(b.id) })
	data := x.encode()
	for b.Loop() {
		read, _ := decode(data)
		if _, ok := read.Set().Prove(read.Coins("alice")[0].ID); !ok {
			b.Fatal("no proof")
		}
	}
}
