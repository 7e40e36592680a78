package protocol

import (
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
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

// Each test here is named after one of the guarantees in docs/protocol.md.

func TestEachGuaranteeHasItsTest(t *testing.T) {
	page := string(lt.Must(os.ReadFile("../../../docs/protocol.md"))(t))
	source := strings.ToLower(string(lt.Must(os.ReadFile("guarantees_test.go"))(t)))
	_, section, _ := strings.Cut(page, "### Guarantees\n")
	section, _, _ = strings.Cut(section, "\n#")
	guarantees := regexp.MustCompile(`(?m)^- \*\*(.+?)\*\*`).FindAllStringSubmatch(section, -1)
	if len(guarantees) == 0 {
		t.Fatal("the page lists no guarantee")
	}
	for _, g := range guarantees {
		name := regexp.MustCompile(`[^a-z]`).ReplaceAllString(strings.ToLower(g[1]), "")
		if !strings.Contains(source, "func test"+name+"(") {
			t.Errorf("no test is named after %q", g[1])
		}
	}
}

// underRules2 runs a test on a forge and with none, and audits what it leaves.
// Alice, bob and carol start with 1,000 each.
func underRules2(t *testing.T, test func(*testing.T, *lt.Ledger)) {
	for name, policy := range map[string]func(*ledger.Policy){"forge": lt.Rules2, "no forge": lt.Rules2NoForge} {
		t.Run(name, func(t *testing.T) {
			l := lt.New(t, lt.Config{Policy: policy})
			test(t, l)
			r := lt.Must(audit.Run(t.Context(), l.Repo, audit.Options{Tip: l.Tip()}))(t)
			if !r.Valid || r.Supply != 3000 {
				t.Errorf("the audit gives %+v", r)
			}
		})
	}
}

func wantTaken(t *testing.T, got []*lt.Pull, want ...*lt.Pull) {
	t.Helper()
	if !slices.Equal(got, want) {
		titles := func(pulls []*lt.Pull) (all []string) {
			for _, p := range pulls {
				all = append(all, p.Title)
			}
			return all
		}
		t.Errorf("the block took %q, want %q", titles(got), titles(want))
	}
}

func wantBalances(t *testing.T, l *lt.Ledger, alice, bob, carol utxo.Amount) {
	t.Helper()
	got := []utxo.Amount{l.Balance("alice"), l.Balance("bob"), l.Balance("carol")}
	if want := []utxo.Amount{alice, bob, carol}; !slices.Equal(got, want) {
		t.Errorf("the balances are %v, want %v", got, want)
	}
}

func wantRefused(t *testing.T, l *lt.Ledger, p *lt.Pull, rule ledger.Rule) {
	t.Helper()
	_ = refusalOf(t, l, p, rule)
}

// refusalOf returns the refusal of a proposal, which must be by a certain rule.
func refusalOf(t *testing.T, l *lt.Ledger, p *lt.Pull, rule ledger.Rule) *ledger.Refusal {
	t.Helper()
	_, err := l.Judge(p)
	r := ledger.AsRefusal(err)
	if r == nil || r.Rule != rule || r.Hint == "" {
		t.Fatalf("%s gives %v, want %s with a next step", p.Title, err, rule)
	}
	return r
}

func TestAnIDLandsAtMostOnce(t *testing.T) {
	underRules2(t, func(t *testing.T, l *lt.Ledger) {
		rent := l.PayByID("alice", "bob", 50, "rent")
		again := l.PayByID("alice", "bob", 50, "rent")
		wantTaken(t, l.Settle(rent, again), rent)

		wantRefused(t, l, rent, ledger.RuleUsedID)
		wantRefused(t, l, l.Void("alice", "alice", "rent"), ledger.RuleUsedID)
		respelt := l.PayByID("ALICE", "carol", 7, "rent")
		if r := refusalOf(t, l, respelt, ledger.RuleUsedID); r.Used.Proposal != ledger.SlipID(rent.Slip) {
			t.Errorf("the refusal names %+v", r.Used)
		}

		ofAnotherPayer := l.PayByID("carol", "bob", 1, "rent")
		wantTaken(t, l.Settle(ofAnotherPayer), ofAnotherPayer)
		wantBalances(t, l, 950, 1051, 999)
	})
}

func TestACancelledIDNeverPays(t *testing.T) {
	underRules2(t, func(t *testing.T, l *lt.Ledger) {
		rent := l.PayByID("alice", "bob", 50, "rent")
		l.Land(l.Void("alice", "alice", "rent"))
		wantTaken(t, l.Settle(rent, l.PayByID("alice", "bob", 5, "rent")))
		wantBalances(t, l, 1000, 1000, 1000)

		next, paid, err := l.State().CurrentID("Alice", txbody.FromPayer, "rent")
		if want := txbody.DerivePaymentID(txbody.FromPayer, "rent", 1); err != nil || paid != nil || next != want {
			t.Errorf("the text now has the id %s, paid by %v (%v), want %s", next, paid, err, want)
		}
	})
}

func TestACancellationWinsOverItsPayment(t *testing.T) {
	underRules2(t, func(t *testing.T, l *lt.Ledger) {
		rent := l.PayByID("alice", "bob", 50, "rent")
		ofAStranger := l.Void("carol", "carol", "rent")
		void := l.Void("alice", "alice", "rent")
		wantTaken(t, l.Settle(rent, ofAStranger, void), ofAStranger, void)
		wantBalances(t, l, 1000, 1000, 1000)
	})
}

func TestTheNewestReadyVersionWins(t *testing.T) {
	underRules2(t, func(t *testing.T, l *lt.Ledger) {
		version := func(amount utxo.Amount, text string) *lt.Pull {
			l.Now = l.Now.Add(time.Second)
			return l.PayByID("alice", "bob", amount, text)
		}
		for _, text := range []string{"in order", "reversed"} {
			mistake, correction := version(50, text), version(5, text)
			forged := l.Reworded(version(6, text), "bob 6", "bob 7")
			offers := []*lt.Pull{mistake, correction, forged}
			if text == "reversed" {
				slices.Reverse(offers)
			}
			wantTaken(t, l.Settle(offers...), correction)
		}

		// The newest is ready only thanks to a payment that is offered after it.
		small, large := version(1, "funded"), version(1500, "funded")
		funding := l.PayByID("carol", "alice", 600, "loan")
		wantTaken(t, l.Settle(small, large, funding), funding, large)

		covered, short := version(2, "short"), version(2000, "short")
		wantTaken(t, l.Settle(covered, short), covered)

		first, inTheSameSecond := l.PayByID("alice", "bob", 3, "tie"), l.PayByID("alice", "bob", 4, "tie")
		wantTaken(t, l.Settle(first, inTheSameSecond), inTheSameSecond)
	})
}

func TestPaymentsDoNotWaitForEachOther(t *testing.T) {
	underRules2(t, func(t *testing.T, l *lt.Ledger) {
		l.Land(l.FundSlip("alice", "t", 2, "alice", "bob"))
		l.Land(l.PayByID("alice", "fund/t", 100, "seed"))
		fromFund := func(amount utxo.Amount) *lt.Pull {
			return l.PayFor("alice", "fund/t", amount.String(), txbody.Payment{To: "carol", Amount: amount})
		}
		lacksASigner, short, ready := fromFund(60), fromFund(101), fromFund(30)
		lacksASigner.Unvoted = true
		wantTaken(t, l.Settle(lacksASigner, short, ready), ready)
		if r := refusalOf(t, l, short, ledger.RuleBalance); r.Shortfall != 31 || !strings.Contains(r.Message, "31 short") {
			t.Errorf("%+v", r)
		}
		lacksASigner.Unvoted = false
		wantTaken(t, l.Settle(lacksASigner), lacksASigner)
		wantBalances(t, l, 900, 1000, 1090)
	})
}

func TestAPaymentThatItsBlockFundsLands(t *testing.T) {
	underRules2(t, func(t *testing.T, l *lt.Ledger) {
		last := l.PayByID("carol", "alice", 3000, "c")
		middle := l.PayByID("bob", "carol", 2000, "b")
		first := l.PaySlip("alice", "bob", 400, "")
		second := l.PayByID("alice", "bob", 600, "a")
		wantTaken(t, l.Settle(last, middle, second, first), first, second, middle, last)
		wantBalances(t, l, 3000, 0, 0)
	})
}

func TestPickedCoinsChangeNoBalance(t *testing.T) {
	underRules2(t, func(t *testing.T, l *lt.Ledger) {
		l.Land(l.PayByID("bob", "alice", 30, "gift"))
		large, small, bobs := l.Coins("alice")[0].ID, l.Coins("alice")[1].ID, l.Coins("bob")[0].ID
		sorted := func(coins ...utxo.Hash) []utxo.Hash {
			return slices.SortedFunc(slices.Values(coins), utxo.Hash.Compare)
		}
		both := sorted(large, small)
		p := l.PayByID("alice", "carol", 50, "rent")
		for name, c := range map[string]struct {
			picked []utxo.Hash
			want   ledger.Rule
		}{
			"one coin":     {sorted(large), ""},
			"both":         {both, ""},
			"none":         {nil, ledger.RuleBalance},
			"too little":   {sorted(small), ledger.RuleBalance},
			"one twice":    {sorted(small, small), ledger.RuleBody},
			"out of order": {[]utxo.Hash{both[1], both[0]}, ledger.RuleBody},
			"another's":    {sorted(large, bobs), ledger.RuleOwner},
			"no such coin": {sorted(large, utxo.Hash{1}), ledger.RuleSpent},
			"too many":     {make([]utxo.Hash, txbody.MaxPayInputs+1), ledger.RuleTooLarge},
		} {
			v, err := ledger.JudgeSlip(l.State(), ledger.Posting{Slip: p.Slip, By: p.Author, At: l.Now, Picked: c.picked})
			if c.want != "" {
				if r := ledger.AsRefusal(err); r == nil || r.Rule != c.want {
					t.Errorf("%s: %v, want %s", name, err, c.want)
				}
				continue
			}
			net := map[string]utxo.Amount{}
			for _, coin := range lt.Must(v, err)(t).Inputs {
				net[coin.Owner] -= coin.Amount
			}
			for _, coin := range v.Outputs {
				net[coin.Owner] += coin.Amount
			}
			if got := fmt.Sprint(net); got != "map[alice:-50 carol:50]" {
				t.Errorf("%s: %s", name, got)
			}
		}
	})
}

func TestAUsedIDOutlivesARepairAndAMove(t *testing.T) {
	underRules2(t, func(t *testing.T, l *lt.Ledger) {
		l.Land(l.PayByID("alice", "bob", 50, "rent"))
		path := ledger.UsedIDPath("alice", lt.ID("rent"))
		for _, byHand := range []object.Edit{
			{Path: path},
			{Path: ledger.UsedIDPath("alice", lt.ID("wage")), File: lt.Must(l.Repo.Stat(l.Chain.Tree(), path))(t)},
		} {
			failed := audit.Options{Tip: l.Commit([]object.Edit{byHand}, "tidy up")}
			repair := lt.Must(audit.NewRepair(t.Context(), l.Repo, failed, gitdb.Author{When: l.Now}))(t)
			l.Reset(repair.Commit)
		}
		l.Land(l.PayByID("alice", "bob", 1, "wage"))

		l.Land(l.FiledMove("alice", ledger.NoForge, "https://example.org/a/b"))
		wantRefused(t, l, l.PayByID("alice", "bob", 50, "rent"), ledger.RuleUsedID)
	})
}

func TestTheCouncilAloneCannotSpendAFund(t *testing.T) {
	underRules2(t, func(t *testing.T, l *lt.Ledger) {
		l.Land(l.FundSlip("alice", "t", 2, "alice", "bob", "carol"))
		l.Land(l.PayByID("alice", "fund/t", 100, "seed"))
		steal := txbody.Payment{To: "alice", Amount: 100}
		replaceKey := func(name string) {
			l.Land(l.KeySlip(txbody.SlipRecover, name, "council's "+name))
			l.Keys[name] = lt.Key("council's " + name)
		}
		replaceKey("alice")
		replaceKey("bob")
		// The signer who is left cannot be joined by the others.
		wantTaken(t, l.Settle(l.PayFor("carol", "fund/t", "x", steal), l.FundSlip("carol", "t", 1, "alice")))

		replaceKey("carol")
		l.Land(l.KeySlip(txbody.SlipRotate, "carol", "rotated"))
		l.Keys["carol"] = lt.Key("rotated")
		for _, name := range []string{"alice", "bob", "carol"} {
			wantRefused(t, l, l.PayFor(name, "fund/t", "x", steal), ledger.RuleUnconfirmed)
			wantRefused(t, l, l.PayFromFund(name, "t", steal), ledger.RuleUnconfirmed)
			wantRefused(t, l, l.Void(name, "fund/t", "x"), ledger.RuleUnconfirmed)
			wantRefused(t, l, l.FundSlip(name, "t", 1, name), ledger.RuleUnconfirmed)
		}
		// Nor can a vote on the policy undo that.
		wantRefused(t, l, l.PolicySlip("alice", func(p *ledger.Policy) { p.Rules = ledger.Rules1 }), ledger.RulePolicyFile)
		if l.State().Policy.HasForge() {
			confirm := func(p *ledger.Policy) {
				p.Funds = []ledger.Fund{{Name: "t", Signers: p.Funds[0].Signers, Threshold: 2}}
			}
			wantRefused(t, l, l.Policy("alice", confirm), ledger.RuleFund)
		}
		if got := l.Balance("fund/t"); got != 100 {
			t.Errorf("the fund holds %d", got)
		}
	})
}
