package audit_test

import (
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/gitcoin/gitcoin/internal/audit"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// An operator picks the coins of a pay slip, and must gain nothing by it.
func TestForgedBlocksOfPayments(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: lt.Rules2NoForge})
	l.Land(l.PayByID("alice", "bob", 1, "earlier"))
	bobs := l.Coins("bob")[0].ID
	block := l.Land(l.PayByID("alice", "bob", 50, "rent"), l.Void("carol", "carol", "wage"))
	used := func(payer, text string) string { return ledger.UsedIDPath(payer, lt.ID(text)) }
	for name, c := range map[string]struct {
		edit func(*forgery)
		want ledger.Rule
	}{
		"the payee's coin":     {func(f *forgery) { f.Entries[0].Picked = []utxo.Hash{bobs} }, ledger.RuleOwner},
		"no coins":             {func(f *forgery) { f.Entries[0].Picked = nil }, audit.RuleLedgerFile},
		"coins for a void":     {func(f *forgery) { f.Entries[1].Picked = []utxo.Hash{bobs} }, audit.RuleLedgerFile},
		"twice":                {func(f *forgery) { f.Entries[1] = f.Entries[0] }, ledger.RuleUsedID},
		"an earlier version":   {func(f *forgery) { f.Version = 2 }, audit.RuleLedgerFile},
		"no used id":           {func(f *forgery) { f.edits = []object.Edit{{Path: used("alice", "rent")}} }, audit.RuleRecord},
		"an earlier id freed":  {func(f *forgery) { f.edits = []object.Edit{{Path: used("alice", "earlier")}} }, audit.RuleRecord},
		"another's id used up": {func(f *forgery) { f.edits = []object.Edit{{Path: used("bob", "x"), Data: []byte("{}")}} }, audit.RuleRecord},
	} {
		t.Run(name, func(t *testing.T) { wantFailure(t, l, forge(l, block, c.edit), c.want) })
	}
}

func TestUnderRules1TheFolderOfUsedIDsIsFree(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: lt.NoForge})
	l.Reset(l.Commit([]object.Edit{{Path: ledger.UsedIDsDir + "/notes.txt", Data: []byte("x")}}, "notes"))
	if r := run(l, audit.Options{Tip: l.Land(l.PaySlip("alice", "bob", 1, "")), Strict: true}); !r.Valid {
		t.Errorf("%+v", r.Findings)
	}
}

// FuzzPaymentsByID reads its input as payments, corrections and cancellations
// among three holders, and as the blocks that they are offered to, again and again.
func FuzzPaymentsByID(f *testing.F) {
	for seed := range 4 {
		script := make([]byte, 120)
		_, _ = rand.NewChaCha8([32]byte{byte(seed)}).Read(script)
		f.Add(script)
	}
	f.Fuzz(func(t *testing.T, script []byte) {
		l := lt.New(t, lt.Config{Policy: lt.Rules2NoForge})
		names := []string{"alice", "bob", "carol"}
		want := map[string]utxo.Amount{"alice": 1000, "bob": 1000, "carol": 1000}
		used := map[string]bool{}
		var offered []*lt.Pull
		for script = script[:min(len(script), 300)]; len(script) >= 3; script = script[3:] {
			from, to, text := names[script[0]%3], names[script[0]/3%3], fmt.Sprint(script[1]%8)
			if script[1]/8%8 == 0 {
				offered = append(offered, l.Void(from, from, text))
			} else {
				offered = append(offered, l.PayByID(from, to, 1+8*utxo.Amount(script[2]), text))
			}
			if script[1] < 192 {
				continue
			}
			for _, p := range l.Settle(offered...) {
				id := p.Slip.From + p.Slip.PaymentID.String()
				if used[id] {
					t.Fatalf("the id of %s lands again", p.Title)
				}
				used[id] = true
				for _, paid := range p.Slip.Payments {
					want[p.Slip.From] -= paid.Amount
					want[paid.To] += paid.Amount
				}
			}
			for _, p := range offered {
				ready := p.Slip.Kind == txbody.SlipVoid || p.Slip.Payments[0].Amount <= want[p.Slip.From]
				if ready && !used[p.Slip.From+p.Slip.PaymentID.String()] {
					t.Fatalf("%s is ready, and the block has left it out", p.Title)
				}
			}
		}
		for name, balance := range want {
			if got := l.Balance(name); got != balance {
				t.Errorf("%s has %d, want %d", name, got, balance)
			}
		}
		if r := run(l, audit.Options{Tip: l.Tip(), Strict: true}); !r.Valid || r.Supply != 3000 {
			t.Errorf("%+v", r)
		}
	})
}

func TestWhereAMaintainerMergesNoBlockHasARecord(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: byHand})
	wantFailure(t, l, l.Land(l.Pay("alice", "bob", 1, "")), audit.RuleRecord)
}

func TestAKeyMayNotLeaveAndReturnWithinOneBlock(t *testing.T) {
	l := lt.New(t, lt.Config{})
	l.Land(l.Recover("bob", "new"))
	back := l.Recover("bob", "bob")
	l.Now = l.Now.Add(time.Minute)
	l.Land(l.Recover("bob", "bob"))
	wantFailure(t, l, l.Land(l.Recover("bob", "new"), back), audit.RuleRecord)
}
