package chain_test

import (
	"slices"
	"testing"
	"time"

	"github.com/gitcoin/gitcoin/internal/chain"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
)

func fill(l *lt.Ledger, pulls ...*lt.Pull) []int {
	var offers []chain.Offer
	for _, p := range pulls {
		approved := func(*ledger.Verdict) ([]ledger.Vote, bool, error) { return nil, true, nil }
		offers = append(offers, chain.Offer{Number: p.Number, Author: p.Author, Slip: p.Slip, Head: p.Head, Body: p.Body, Votes: approved})
	}
	return lt.Must(lt.Must(l.Chain.NewBlock(l.Now))(l.T).Fill(offers, len(offers)))(l.T)
}

func TestABlockTakesAChainOfSlipsInAnyOrder(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: lt.Slips})
	var slips []*lt.Pull
	for coin := l.Coins("alice")[0]; len(slips) <= ledger.MaxEntries; {
		p := l.PaySlip("alice", "bob", 1, "", coin)
		slips, coin = append(slips, p), lt.Must(p.Slip.Transfer().Outputs(coin.Amount))(t)[1]
	}
	slices.Reverse(slips)
	if taken := fill(l, slips...); len(taken) != ledger.MaxEntries || taken[0] != ledger.MaxEntries || taken[len(taken)-1] != 1 {
		t.Errorf("it took %v", taken)
	}
}

func TestABlockTakesOneOfTwoRivalsAndAPolicyAlone(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: lt.Slips})
	slip, pull := l.PaySlip("alice", "bob", 1, ""), l.Pay("alice", "bob", 1, "")
	policy := l.PolicySlip("bob", func(p *ledger.Policy) { p.MaxAmount = 9 })
	for _, order := range [][]*lt.Pull{{slip, pull}, {pull, slip}, {slip, policy}, {policy, slip}} {
		if taken := fill(l, order...); !slices.Equal(taken, []int{0}) {
			t.Errorf("of %s and %s it took %v", order[0].Title, order[1].Title, taken)
		}
	}
}

func TestWhatLandedIsFoundThoughItsCoinIsGone(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: lt.Slips})
	pull := l.Pay("alice", "bob", 5, "")
	v := lt.Must(l.Judge(pull))(t)
	slip := l.PaySlip("bob", "carol", 5, "", v.Outputs[0])
	block := l.Land(pull, slip)
	l.Land(l.PaySlip("carol", "bob", 1, ""))
	if got := lt.Must(l.Chain.Holding(v.Transfer))(t); got == nil || got.Block != block {
		t.Errorf("the pull request: %v", got)
	}
	if got := lt.Must(l.Chain.HoldingSlip(ledger.SlipID(slip.Slip), lt.Start))(t); got == nil || *got != (chain.SlipLanding{Block: block, Number: slip.Number}) {
		t.Errorf("the slip: %v", got)
	}
	if got := lt.Must(l.Chain.HoldingSlip(ledger.SlipID(slip.Slip), lt.Start.Add(time.Second)))(t); got != nil {
		t.Errorf("the search went past its date, to %v", got)
	}
}
