package audit_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/gitcoin/gitcoin/internal/audit"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

const day = 24 * time.Hour

func withReturns(p *ledger.Policy) {
	lt.Rules2(p)
	p.UnclaimedDays = 5
}

// A return has no signature, so the audit alone keeps an operator from bending one.
func TestForgedReturns(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: withReturns})
	due := l.Now.Add(5 * day)
	l.Land(l.PayByID("alice", "dave", 10, "a"), l.PayByID("alice", "erin", 20, "b"))
	l.Land(l.KeySlip(txbody.SlipRegister, "erin", "erin"))
	l.Now = due
	l.Settle()
	block := l.Tip()
	if r := run(l, audit.Options{Tip: block, Strict: true}); !r.Valid || r.Returns != 1 || r.Transfers != 2 {
		t.Fatalf("untouched: %+v", r)
	}
	refund := lt.Must(l.Chain.ReturnsOf(block))(t)[0].Outputs[0]
	refund.Owner = "bob"
	stolen := object.Edit{Path: ledger.Format2.CoinPath(refund.ID), Data: lt.Must(utxo.Format(refund))(t)}
	for name, c := range map[string]struct {
		edit func(*forgery)
		want ledger.Rule
	}{
		"before its date":            {func(f *forgery) { f.when = due.Add(-time.Second) }, ledger.RuleReturn},
		"to another":                 {func(f *forgery) { f.edits = []object.Edit{stolen} }, audit.RuleCoins},
		"of one who has registered":  {func(f *forgery) { f.Returns = append(f.Returns, "erin") }, ledger.RuleReturn},
		"of a holder":                {func(f *forgery) { f.Returns = []string{"bob"} }, ledger.RuleReturn},
		"twice":                      {func(f *forgery) { f.Returns = []string{"dave", "dave"} }, ledger.RuleReturn},
		"in another spelling":        {func(f *forgery) { f.Returns = []string{"Dave"} }, ledger.RuleReturn},
		"of a path":                  {func(f *forgery) { f.Returns = []string{"bounty/../../x"} }, ledger.RuleReturn},
		"with no word in the record": {func(f *forgery) { f.Returns = nil }, audit.RuleLedgerFile},
	} {
		t.Run(name, func(t *testing.T) { wantFailure(t, l, forge(l, block, c.edit), c.want) })
	}
}

func TestAnEscrowEditedByHandIsRepaired(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: lt.Rules2NoForge})
	opening := l.OpenBounty("bob", "bob", "bob", "x", 5)
	l.Land(opening)
	bounty := opening.Slip.OpenedBounty()
	failed := l.Commit([]object.Edit{{Path: ledger.EscrowPath(bounty)}}, "tidy up")
	wantFailure(t, l, failed, audit.RuleUnrecorded)
	l.Reset(lt.Must(audit.NewRepair(t.Context(), l.Repo, audit.Options{Tip: failed}, gitdb.Author{When: l.Now}))(t).Commit)
	l.Land(l.CloseBounty("bob", "bob", bounty))
}

// Pledges, awards, cancellations, deadlines, returns and registrations race for each block.
func TestTheSupplyHoldsWithEscrow(t *testing.T) {
	seen := map[ledger.Kind]int{}
	for seed := range uint64(6) {
		random := rand.New(rand.NewPCG(seed, 26))
		l := lt.New(t, lt.Config{Policy: withReturns})
		holders := []string{"alice", "bob", "carol"}
		var openings, open []*lt.Pull
		for step := range 150 {
			from, text := holders[random.IntN(3)], fmt.Sprint(step)
			newcomer := fmt.Sprint("new", step/15+random.IntN(2))
			amount := utxo.Amount(1 + random.IntN(60))
			act := random.IntN(8)
			switch {
			case act == 0 || len(openings) == 0:
				openings = append(openings, l.OpenBounty(from, from, holders[random.IntN(3)], text, amount))
				open = append(open, openings[len(openings)-1])
			case act == 1:
				open = append(open, l.PayByID(from, newcomer, amount, text))
			case act == 2 && random.IntN(2) == 0:
				open = append(open, l.KeySlip(txbody.SlipRegister, newcomer, newcomer))
			default:
				recent := openings[max(0, len(openings)-3):]
				opening := recent[random.IntN(len(recent))].Slip
				bounty, arbiter := opening.OpenedBounty(), opening.Terms.Arbiter
				awards := []txbody.Payment{{To: newcomer, Amount: amount}, {To: from, Amount: 1}}
				if act == 3 {
					open = append(open, l.CloseBounty(arbiter, arbiter, bounty, awards[:random.IntN(3)]...))
				} else {
					open = append(open, l.PayByID(from, bounty, amount, text))
				}
			}
			if random.IntN(4) > 0 {
				continue
			}
			l.Now = l.Now.Add(time.Duration(random.IntN(45)) * time.Hour)
			random.Shuffle(len(open), func(i, j int) { open[i], open[j] = open[j], open[i] })
			taken := l.Settle(open...)
			open = slices.DeleteFunc(open, func(p *lt.Pull) bool { return slices.Contains(taken, p) })
			wantEscrowsMatchCoins(t, l)
		}

		// In the end everything has an owner who can spend it.
		l.Now = l.Now.Add(8 * day)
		l.Settle()
		var spendable utxo.Amount
		for name := range l.State().Keys.All() {
			spendable += l.Balance(name)
		}
		r := run(l, audit.Options{Tip: l.Tip(), Strict: true, Visit: func(b *audit.Block) {
			for _, e := range b.Entries {
				seen[e.Kind]++
			}
		}})
		if !r.Valid || r.Supply != 3000 || spendable != 3000 {
			t.Fatalf("seed %d: %d can be spent, and the audit gives %+v", seed, spendable, r)
		}
	}
	for _, kind := range []ledger.Kind{ledger.KindBountyAward, ledger.KindBountyCancel, ledger.KindReturn, ledger.KindRegister} {
		if seen[kind] == 0 {
			t.Errorf("no %s has landed", kind.Name())
		}
	}
}

// wantEscrowsMatchCoins requires that each escrow's deposits are exactly its account's coins.
func wantEscrowsMatchCoins(t *testing.T, l *lt.Ledger) {
	t.Helper()
	for account, err := range l.State().Due(l.Now.Add(400 * day)) {
		e := lt.Must(l.State().Escrow(lt.Must(account, err)(t)))(t)
		if !e.Holds() || e.Total() != l.Balance(account) {
			t.Fatalf("%s has %d, and the escrow %+v", account, l.Balance(account), e)
		}
	}
}

// Anyone who may push can date a block in the year 9999, and no file can hold a later date.
func TestADepositThatWouldBeDueAfterTheYear9999IsRefused(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: withReturns})
	l.Now = time.Date(9999, time.December, 26, 23, 59, 59, 0, time.UTC)
	block := l.Land(l.PayByID("alice", "dave", 10, "x"))
	if r := run(l, audit.Options{Tip: block}); !r.Valid {
		t.Fatalf("on the last date that fits: %+v", r.Findings)
	}
	later := forge(l, block, func(f *forgery) { f.when = f.when.Add(time.Second) })
	wantRepairable(t, l, later, ledger.RuleTooLarge)
}
