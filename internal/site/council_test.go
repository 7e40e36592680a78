package site_test

import (
	"slices"
	"testing"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/founder/genesis"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
)

func TestACommunitysPagesSayWhoVotes(t *testing.T) {
	t.Parallel()
	l := lt.New(t, lt.Config{Policy: func(p *ledger.Policy) {
		*p = genesis.Community.PolicyUnder(ledger.Rules1, "alice")
		p.LedgerID = "ours"
	}})
	l.Land(l.Pay("bob", "dave", 5, ""))
	coin := l.Coins("dave")[0].ID
	joined := l.Land(l.Open("dave", lt.Must(draft.RegisterPaid(l.State(), "dave", lt.PublicKey("dave"), coin))(t)))
	files, _ := generate(t, l)
	if got := read[struct{ Council []string }](t, files, "ledger.json").Council; !slices.Equal(got, []string{"alice"}) {
		t.Errorf("ledger.json has the council %q", got)
	}

	b := open(t, files)
	b.load("#/")
	b.shows("4 registered keys", "If you have been paid, it needs no vote")
	b.visit("#/validators")
	b.shows("only the council votes", "of 4 registered keys", "Must be signed on lost keys, the policy and files", "Needs no vote for someone who has been paid")
	if got, want := slices.Sorted(slices.Values(b.texts("td .tag"))), []string{"active", "council", "no vote", "no vote", "no vote"}; !slices.Equal(got, want) {
		t.Errorf("the members are tagged %q, want %q", got, want)
	}
	b.visit("#/account/dave")
	if got := b.texts("h1 .tag"); !slices.Equal(got, []string{"registered"}) {
		t.Errorf("dave is tagged %q", got)
	}
	b.visit("#/block/" + joined.String())
	b.shows("No vote needed")
	b.visit(b.links(`td a[href^="#/coin/"]`)[0])
	b.shows(coin.String())
}
