package coinindex

import (
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// check holds the index to the coin files themselves.
func check(t *testing.T, l *ledgertest.Ledger) {
	t.Helper()
	x := ledgertest.Must(Open(t.Context(), l.Repo, l.Chain.Tree(), l.State().Policy.Format))(t)
	if got, want := x.Set().Root(), ledgertest.Must(l.Chain.Root())(t); got != want {
		t.Fatalf("the root is %s, not %s", got, want)
	}
	var supply utxo.Amount
	for _, b := range ledgertest.Must(x.Balances(l.State().Keys))(t) {
		coins := l.Coins(b.Owner)
		same := func(a, b utxo.Coin) bool { return a.ID == b.ID && a.Amount == b.Amount && a.Owner == b.Owner }
		if supply += b.Amount; b.Coins != len(coins) || !slices.EqualFunc(x.Coins(b.Owner), coins, same) {
			t.Fatalf("%+v has %v, not %v", b, x.Coins(b.Owner), coins)
		}
	}
	if supply != 3000 {
		t.Fatalf("the balances add up to %d", supply)
	}
}

func TestFollowsALedger(t *testing.T) {
	l := ledgertest.New(t, ledgertest.Config{})
	genesis := l.Tip()
	random := rand.New(rand.NewPCG(1, 2))
	names := []string{"alice", "bob", "carol", "Bob", "dave", "DAVE"}
	for i := range 60 {
		if i == 30 {
			l.Land(l.Policy("alice", func(p *ledger.Policy) { p.Format = ledger.Format2 }))
		}
		l.Land(l.Pay(names[random.IntN(3)], names[random.IntN(6)], utxo.Amount(1+random.IntN(30)), ""))
		if random.IntN(3) == 0 {
			check(t, l)
		}
	}
	l.Reset(genesis)
	check(t, l)
}

func TestIsDisposable(t *testing.T) {
	l := ledgertest.New(t, ledgertest.Config{})
	check(t, l)
	sound := ledgertest.Must(os.ReadFile(Path(l.Repo)))(t)
	spoilt := [][]byte{(&Index{format: ledger.Format1, tree: object.ID{1}}).encode()}
	for i := 0; i < len(sound); i += 7 {
		flipped := slices.Clone(sound)
		flipped[i] ^= 1
		spoilt = append(spoilt, flipped, sound[:i])
	}
	for _, data := range spoilt {
		ledgertest.Must(0, os.WriteFile(Path(l.Repo), data, 0o644))(t)
		check(t, l)
	}
}

func TestWarmIndexReadsNoCoin(t *testing.T) {
	l := ledgertest.New(t, ledgertest.Config{})
	x := ledgertest.Must(Open(t.Context(), l.Repo, l.Chain.Tree(), ledger.Format1))(t)
	x.owners[slices.Index(x.owners, "carol")] = "marked"
	ledgertest.Must(0, os.WriteFile(Path(l.Repo), x.encode(), 0o644))(t)
	l.Land(l.Pay("alice", "bob", 1, ""))
	if x = ledgertest.Must(Open(t.Context(), l.Repo, l.Chain.Tree(), ledger.Format1))(t); len(x.Coins("marked")) != 1 || len(x.Coins("bob")) != 2 {
		t.Errorf("the index was built again, or not moved: %+v", x)
	}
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
