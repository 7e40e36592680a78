package chain_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/gitcoin/gitcoin/internal/chain"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/encoding/strictjson"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// withReturnsDue returns a ledger on which alice has paid so many names with no
// key, from "name0" on, and each payment is due back.
func withReturnsDue(t *testing.T, names int, amount utxo.Amount) *lt.Ledger {
	l := lt.New(t, lt.Config{Each: 100_000, Policy: func(p *ledger.Policy) {
		lt.Rules2(p)
		p.UnclaimedDays = 1
	}})
	var payments []txbody.Payment
	for i := range names {
		payments = append(payments, txbody.Payment{To: fmt.Sprint("name", i), Amount: amount})
	}
	for part := range slices.Chunk(payments, txbody.MaxPayments) {
		l.Land(l.PayFor("alice", "alice", part[0].To, part...))
	}
	l.Now = l.Now.Add(24 * time.Hour)
	return l
}

// returnsIn fills a block with no offer, and counts its returns.
func returnsIn(t *testing.T, b *chain.Block) int {
	t.Helper()
	lt.Must(b.Fill(nil, ledger.MaxEntries))(t)
	return len(b.Returns)
}

func TestABlockMakesEachReturnOnce(t *testing.T) {
	l := withReturnsDue(t, 2, 1)
	b := lt.Must(l.Chain.NewBlock(l.Now))(t)
	b.PutsOff = func(account string) bool { return account == "name0" }
	for range 2 {
		if got := returnsIn(t, b); got != 1 {
			t.Errorf("the block has %d returns", got)
		}
	}
}

func TestReturnsStopAtTheLimitOfARecord(t *testing.T) {
	l := withReturnsDue(t, ledger.MaxEntries+1, 1)
	if got := returnsIn(t, lt.Must(l.Chain.NewBlock(l.Now))(t)); got != ledger.MaxEntries {
		t.Errorf("the block has %d returns", got)
	}
}

func TestReturnsStopAtTheCoinsOfAFullBlock(t *testing.T) {
	const names, backers = 4, 9000
	l := withReturnsDue(t, names, backers)
	// Each coin is made to look like an award that so many backers paid for.
	var edits []object.Edit
	for e, err := range l.State().Unclaimed() {
		deposit := lt.Must(e, err)(t).Deposits[0]
		deposit.Amount = 1
		e.Deposits = nil
		for i := range backers {
			deposit.Payer = fmt.Sprint("backer", i)
			e.Deposits = append(e.Deposits, deposit)
		}
		edits = append(edits, object.Edit{Path: ledger.EscrowPath(e.Account), Data: strictjson.Marshal(e)})
	}
	l.Reset(l.Commit(edits, "by hand"))
	if got := returnsIn(t, lt.Must(l.Chain.NewBlock(l.Now))(t)); got != names-1 {
		t.Errorf("the block has %d returns", got)
	}
}

// A return would be dated before the last block, and would keep the reset out of its own.
func TestReturnsWaitForAResetOfTheClock(t *testing.T) {
	l := withReturnsDue(t, 1, 1)
	now := l.Now
	l.Now = now.AddDate(1, 0, 0)
	l.Land(l.PayByID("bob", "carol", 1, "from a clock that is ahead"))
	l.Now = now
	if lt.Must(l.Chain.ReturnsDue(now))(t) {
		t.Error("a return is due before the reset")
	}
	reset := l.PolicySlip("alice", func(p *ledger.Policy) { p.ClockReset = now.Format(time.RFC3339) })
	if taken := l.Settle(reset); len(taken) != 1 {
		t.Fatal("the reset does not land")
	}
	if !lt.Must(l.Chain.ReturnsDue(l.Now))(t) {
		t.Error("no return is due after the reset")
	}
}

func TestOnlyARegistrationHoldsAReturnBack(t *testing.T) {
	l := withReturnsDue(t, 1, 5)
	l.Settle(l.Change("name0", "README.md", "hello"))
	if got := l.Balance("name0"); got != 0 {
		t.Errorf("the name still has %d", got)
	}
}

func TestACommitWithNoRecordHasNoReturns(t *testing.T) {
	l := withReturnsDue(t, 1, 5)
	l.Settle()
	readme := l.Commit([]object.Edit{{Path: "README.md", Data: []byte("hello")}}, "README")
	if got := lt.Must(l.Chain.ReturnsOf(readme))(t); got != nil {
		t.Errorf("it has the returns %+v", got)
	}
}
