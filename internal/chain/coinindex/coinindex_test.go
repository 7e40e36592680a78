package coinindex_test

import (
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"github.com/gitcoin/gitcoin/internal/chain/coinindex"
	"github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// check holds the index to the coin files themselves.
func check(t *testing.T, l *ledgertest.Ledger) {
	t.Helper()
	x := ledgertest.Must(coinindex.Open(t.Context(), l.Repo, l.Chain.Tree(), l.State().Policy.Format))(t)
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
	sound := ledgertest.Must(os.ReadFile(coinindex.Path(l.Repo)))(t)
	spoilt := [][]byte{coinindex.EmptyFile(object.ID{1})}
	for i := 0; i < len(sound); i += 7 {
		flipped := slices.Clone(sound)
		flipped[i] ^= 1
		spoilt = append(spoilt, flipped, sound[:i])
	}
	for _, data := range spoilt {
		ledgertest.Must(0, os.WriteFile(coinindex.Path(l.Repo), data, 0o644))(t)
		check(t, l)
	}
}

func TestWarmIndexReadsNoCoin(t *testing.T) {
	l := ledgertest.New(t, ledgertest.Config{})
	x := ledgertest.Must(coinindex.Open(t.Context(), l.Repo, l.Chain.Tree(), ledger.Format1))(t)
	ledgertest.Must(0, os.WriteFile(coinindex.Path(l.Repo), x.FileWithOwnerRenamed("carol", "marked"), 0o644))(t)
	l.Land(l.Pay("alice", "bob", 1, ""))
	if x = ledgertest.Must(coinindex.Open(t.Context(), l.Repo, l.Chain.Tree(), ledger.Format1))(t); len(x.Coins("marked")) != 1 || len(x.Coins("bob")) != 2 {
		t.Errorf("the index was built again, or not moved: %+v", x)
	}
}
