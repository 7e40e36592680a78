package chain_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/gitcoin/gitcoin/internal/chain"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/txbody"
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

func TestAPaySlipLeavesTheCoinOfAnOpenTransfer(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: func(p *ledger.Policy) { lt.Rules2(p); p.TransferApproval = ledger.ByCommittee }})
	l.Land(l.PayByID("bob", "alice", 30, "gift"))
	for road, open := range map[string]*lt.Pull{
		"pull request": l.Pay("alice", "carol", 500, ""),
		"slip":         l.PaySlip("alice", "carol", 500, ""),
	} {
		open.Unvoted = true
		if taken := l.Settle(l.PayByID("alice", "bob", 10, road), open); len(taken) != 1 {
			t.Fatalf("the block took %d proposals", len(taken))
		}
		if _, err := l.Judge(open); err != nil {
			t.Errorf("the open %s is now refused: %v", road, err)
		}
	}
}

func TestAPaySlipLandsBeforeTheRotationThatWouldVoidIt(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: lt.Rules2})
	if taken := l.Settle(l.KeySlip(txbody.SlipRotate, "alice", "new"), l.PayByID("alice", "bob", 1, "rent")); len(taken) != 2 {
		t.Errorf("the block took %d proposals", len(taken))
	}
}

func TestPaySlipsMergeSmallCoins(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: lt.Rules2})
	tips := slices.Repeat([]txbody.Payment{{To: "dave", Amount: 1}}, 400)
	l.Land(l.KeySlip(txbody.SlipRegister, "dave", "dave"), l.PayFor("alice", "alice", "tips", tips...), l.PayFor("bob", "bob", "tips", tips...))
	l.Land(l.PayByID("dave", "carol", 1, "small"))
	if got := len(l.Coins("dave")); got != 800-48+1 {
		t.Errorf("after a small payment, dave has %d coins", got)
	}
	l.Land(l.PayByID("dave", "carol", 799, "more coins than a transfer may name"))
	if got := l.Balance("carol"); got != 1800 {
		t.Errorf("carol has %d", got)
	}
}

func TestAPayerWithMoreCoinsThanOneSlipMaySpend(t *testing.T) {
	const coins = txbody.MaxPayInputs + txbody.MaxPayments
	l := lt.New(t, lt.Config{Policy: lt.Rules2, Each: 20_000})
	slips := []*lt.Pull{l.KeySlip(txbody.SlipRegister, "dave", "dave")}
	dust := slices.Repeat([]txbody.Payment{{To: "dave", Amount: 1}}, txbody.MaxPayments)
	for i := range coins / len(dust) {
		slips = append(slips, l.PayFor("alice", "alice", fmt.Sprint(i), dust...))
	}
	l.Land(slips...)

	_, err := l.Judge(l.PayByID("dave", "bob", coins, "all"))
	if r := ledger.AsRefusal(err); r == nil || r.Rule != ledger.RuleTooLarge {
		t.Errorf("a payment of the whole balance gives %v", err)
	}
	tooMuch := l.PayByID("dave", "bob", coins+7, "more")
	_, err = l.Judge(tooMuch)
	if r := ledger.AsRefusal(err); r == nil || r.Rule != ledger.RuleBalance || r.Shortfall != 7 {
		t.Errorf("a payment above the balance gives %v", err)
	}
	if taken := fill(l, tooMuch, l.PayByID("carol", "dave", coins, "loan")); !slices.Equal(taken, []int{1, 0}) {
		t.Errorf("of that payment and one that funds it, the block took %v", taken)
	}
}

func TestAVoidGoesFirst(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: lt.Rules2})
	if taken := fill(l, l.PaySlip("bob", "carol", 1, ""), l.Void("alice", "alice", "rent")); !slices.Equal(taken, []int{1, 0}) {
		t.Errorf("it took %v", taken)
	}
}

func TestCoinsThatCannotBeReadAreAnErrorEachTime(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: lt.Rules2})
	damage := object.Edit{Path: ledger.Format2.CoinPath(l.Coins("bob")[0].ID), Data: []byte("damaged")}
	c := lt.Must(chain.At(l.Repo, l.Commit([]object.Edit{damage}, "by hand")))(t)
	for range 2 {
		if coins, err := c.CoinsOf("alice"); err == nil {
			t.Errorf("alice has %v", coins)
		}
	}
}
