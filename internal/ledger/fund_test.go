package ledger_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/ledger/vote"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// withFunds returns a ledger on which any two of alice, bob and carol spend
// from fund/a and from fund/b. Dave has a key, and signs for neither.
func withFunds(t *testing.T, policy func(*ledger.Policy)) *lt.Ledger {
	l := lt.New(t, lt.Config{Holders: []string{"alice", "bob", "carol", "dave"}, Policy: policy})
	for _, name := range []string{"a", "b"} {
		l.Land(l.FundSlip("dave", name, 2, "alice", "Bob", "carol"))
		l.Land(l.PaySlip("dave", utxo.FundPrefix+name, 400, ""))
	}
	return l
}

func grant(to string) txbody.Payment { return txbody.Payment{To: to, Amount: 10} }

func TestFundSlipsThatAreRefused(t *testing.T) {
	capture := func(p *ledger.Policy) {
		p.Funds = slices.Clone(p.Funds)
		p.Funds[0] = ledger.Fund{Name: "a", Signers: []string{"dave"}, Threshold: 1}
	}
	for _, c := range []struct {
		name string
		want ledger.Rule
		make func(*lt.Ledger) *lt.Pull
	}{
		{"a slip to no fund", ledger.RuleNoFund, func(l *lt.Ledger) *lt.Pull { return l.PaySlip("bob", "fund/c", 1, "") }},
		{"a pull request to no fund", ledger.RuleNoFund, func(l *lt.Ledger) *lt.Pull { return l.Pay("bob", "fund/c", 1, "") }},
		{"from no fund", ledger.RuleNoFund, func(l *lt.Ledger) *lt.Pull {
			return l.Reworded(l.PayFromFund("bob", "a", grant("x")), "FUND: a", "FUND: c")
		}},
		{"an outsider pays", ledger.RuleNotSigner, func(l *lt.Ledger) *lt.Pull { return l.PayFromFund("dave", "a", grant("dave")) }},
		{"an outsider edits", ledger.RuleNotSigner, func(l *lt.Ledger) *lt.Pull { return l.FundSlip("dave", "a", 1, "dave") }},
		{"a signer's own slip", ledger.RuleOwner, func(l *lt.Ledger) *lt.Pull { return l.PaySlip("bob", "bob", 1, "", l.Coins("fund/a")[0]) }},
		{"a signer's pull request", ledger.RuleOwner, func(l *lt.Ledger) *lt.Pull {
			return l.Spend(draft.Spend{From: "bob", Inputs: l.Coins("fund/a"), Payments: []txbody.Payment{grant("bob")}})
		}},
		{"another fund's coin", ledger.RuleOwner, func(l *lt.Ledger) *lt.Pull {
			slip := *l.PayFromFund("bob", "a", grant("x")).Slip
			slip.Fund = "b"
			return l.Post(slip, nil)
		}},
		{"an altered edit", ledger.RuleSignature, func(l *lt.Ledger) *lt.Pull {
			return l.Reworded(l.FundSlip("bob", "a", 1, "bob"), "SIGNERS: bob", "SIGNERS: dave")
		}},
		{"a second fund of one name", ledger.RuleFund, func(l *lt.Ledger) *lt.Pull {
			return l.Post(txbody.Slip{Kind: txbody.SlipFundCreate, From: "dave", Fund: "A", Signers: []string{"dave"}, Threshold: 1}, nil)
		}},
		{"a threshold of 0", ledger.RuleFund, func(l *lt.Ledger) *lt.Pull { return l.FundSlip("bob", "c", 0, "bob") }},
		{"a threshold above the signers", ledger.RuleFund, func(l *lt.Ledger) *lt.Pull { return l.FundSlip("bob", "a", 3, "alice", "bob") }},
		{"a signer twice", ledger.RuleFund, func(l *lt.Ledger) *lt.Pull { return l.FundSlip("bob", "c", 2, "bob", "BOB") }},
		{"a signer with no key", ledger.RuleFund, func(l *lt.Ledger) *lt.Pull { return l.FundSlip("bob", "c", 1, "bob", "erin") }},
		{"an edit that changes nothing", ledger.RuleEmpty, func(l *lt.Ledger) *lt.Pull { return l.FundSlip("bob", "a", 2, "alice", "bob", "carol") }},
		{"an edit once the old signers are back", ledger.RuleOutdated, func(l *lt.Ledger) *lt.Pull {
			p := l.FundSlip("bob", "a", 1, "bob")
			l.Land(p)
			l.Land(l.FundSlip("bob", "a", 2, "alice", "bob", "carol"))
			return p
		}},
		{"a policy that rewrites the signers", ledger.RuleFund, func(l *lt.Ledger) *lt.Pull { return l.Policy("dave", capture) }},
		{"a policy that drops the funds", ledger.RuleFund, func(l *lt.Ledger) *lt.Pull { return l.Policy("dave", func(p *ledger.Policy) { p.Funds = nil }) }},
		{"a slip of such a policy", ledger.RuleFund, func(l *lt.Ledger) *lt.Pull {
			return l.Post(txbody.Slip{Kind: txbody.SlipPolicy, From: "dave", Policy: `{"format": 2, "slips": true, "ledger_id": "` + l.State().Policy.LedgerID +
				`", "funds": [{"name": "a", "signers": ["dave"], "threshold": 1}]}`}, nil)
		}},
		{"a policy that strands them", ledger.RulePolicyFile, func(l *lt.Ledger) *lt.Pull { return l.PolicySlip("dave", func(p *ledger.Policy) { p.Slips = false }) }},
		{"a change that rewrites the signers", ledger.RuleFund, func(l *lt.Ledger) *lt.Pull {
			next := l.State().Policy
			capture(&next)
			return l.Change("dave", ledger.PolicyPath, string(ledger.FormatPolicy(next)))
		}},
	} {
		l := withFunds(t, lt.Slips)
		_, err := l.Judge(c.make(l))
		if r := ledger.AsRefusal(err); r == nil || r.Rule != c.want || r.Hint == "" {
			t.Errorf("%s: %v, want %s", c.name, err, c.want)
		}
	}
}

func TestVotesThatMoveNothingFromAFund(t *testing.T) {
	for _, policy := range []func(*ledger.Policy){lt.Slips, lt.NoForge} {
		l := withFunds(t, policy)
		open := func(p *lt.Pull) *vote.Ballot {
			return lt.Must(vote.Open(l.State(), lt.Must(l.Judge(p))(t), p.Number))(t)
		}
		by := func(b *vote.Ballot, voter string) ledger.Vote {
			return ledger.Vote{Voter: voter, Signature: lt.Must(b.Signature(lt.Key(voter)))(t).String()}
		}
		want := func(approved bool, name string, p *lt.Pull, votes ...ledger.Vote) {
			if err := open(p).Check(votes, ledger.Court{}); (err == nil) != approved || err != nil && ledger.AsRefusal(err) == nil {
				t.Errorf("%s: %v", name, err)
			}
		}
		p := l.PayFromFund("alice", "a", grant("dave"))
		b := open(p)
		want(true, "two signers", p, by(b, "bob"))
		want(false, "one short", p)
		want(false, "unsigned", p, ledger.Vote{Voter: "bob"})
		want(false, "the author twice", p, by(b, "alice"))
		want(false, "an outsider", p, by(b, "dave"))
		want(false, "from another slip", p, by(open(l.PayFromFund("alice", "a", grant("carol"))), "bob"))
		want(false, "from another fund", p, by(open(l.PayFromFund("alice", "b", grant("dave"))), "bob"))

		toBob, toSelf, toBoth := l.PayFromFund("alice", "a", grant("BOB")), l.PayFromFund("alice", "a", grant("alice")), l.PayFromFund("alice", "a", grant("bob"), grant("carol"))
		want(false, "the payee's own", toBob, by(open(toBob), "bob"))
		want(true, "beside the payee", toBob, by(open(toBob), "carol"))
		want(false, "an author who is paid", toSelf, by(open(toSelf), "bob"))
		want(false, "one signer twice", toSelf, by(open(toSelf), "bob"), by(open(toSelf), "bob"))
		want(true, "both others", toSelf, by(open(toSelf), "bob"), by(open(toSelf), "carol"))
		want(true, "too few others", toBoth, by(open(toBoth), "bob"))

		edit := l.FundSlip("alice", "a", 2, "alice", "carol", "dave")
		want(false, "the signer that an edit would add", edit, by(open(edit), "dave"))
		l.Land(edit)
		want(false, "a removed signer's earlier vote", p, by(b, "bob"))
		want(true, "a signer who stays", p, by(b, "carol"))
	}
}

func TestAVoteOnThePolicyKeepsTheFunds(t *testing.T) {
	l := withFunds(t, lt.Slips)
	p, edit := l.PolicySlip("dave", func(p *ledger.Policy) { p.MaxAmount = 99 }), l.FundSlip("bob", "b", 1, "bob")
	l.Land(l.FundSlip("bob", "a", 1, "bob"))
	l.Land(p)
	l.Land(edit)
	if got := l.State().Policy; got.MaxAmount != 99 || len(got.Funds) != 2 || got.Funds[0].Threshold != 1 || got.Funds[1].Threshold != 1 {
		t.Errorf("%+v", got)
	}
}

func TestRandomSlipsAndFundsConserveTheSupply(t *testing.T) {
	people, owners := []string{"alice", "bob", "carol"}, []string{"alice", "bob", "carol", "fund/a", "fund/B"}
	for seed := range uint64(3) {
		random, l, refused := rand.New(rand.NewPCG(seed, 1)), withFunds(t, lt.Slips), 0
		for range 25 {
			from, author := owners[random.IntN(len(owners))], people[random.IntN(len(people))]
			if len(l.Coins(from)) == 0 {
				continue
			}
			payment := txbody.Payment{To: owners[random.IntN(len(owners))], Amount: 1 + utxo.Amount(random.Int64N(int64(l.Coins(from)[0].Amount)))}
			var honest *lt.Pull
			if utxo.IsFund(from) {
				honest = l.PayFromFund(author, from[len(utxo.FundPrefix):], payment)
			} else {
				honest = l.PaySlip(from, payment.To, payment.Amount, "a memo")
			}
			want := meaning(lt.Must(l.Judge(honest))(t))
			for range 20 {
				mutant, text := *honest, []byte(honest.Body)
				text[random.IntN(len(text))] = "0123abAB/ :\n"[random.IntN(12)]
				var v *ledger.Verdict
				var err error
				if mutant.Slip, err = ledger.ReadSlip(string(text)); err == nil {
					v, err = l.Judge(&mutant)
				}
				if ledger.AsRefusal(err) != nil {
					refused++
				} else if err != nil || meaning(v) != want {
					t.Fatalf("seed %d: a mutant passes with another meaning (%v):\n%s", seed, err, text)
				}
			}
			l.Land(honest)
			var supply utxo.Amount
			for c, err := range l.Chain.Coins() {
				supply += lt.Must(c, err)(t).Amount
			}
			if supply != 4000 {
				t.Fatalf("seed %d: the supply is %d", seed, supply)
			}
		}
		if refused < 200 {
			t.Errorf("seed %d: only %d mutants were refused", seed, refused)
		}
	}
}

func TestAGenesisWithAFundNeedsItsSigners(t *testing.T) {
	pot := ledger.Fund{Name: "pot", Signers: []string{"alice"}, Threshold: 1}
	g := ledger.Genesis{
		Holdings: []ledger.Holding{{Owner: pot.Account(), Amount: 9}}, Keys: ledger.Keys{}.With("alice", lt.PublicKey("alice")), Policy: ledger.DefaultPolicy(),
	}
	g.Policy.LedgerID, g.Policy.Slips, g.Policy.Funds = "x", true, []ledger.Fund{pot}
	files := lt.Must(g.Edits())(t)
	l := lt.New(t, lt.Config{})
	for name, c := range map[string]struct {
		funds []ledger.Fund
		valid bool
	}{
		"as founded":           {g.Policy.Funds, true},
		"no such fund":         {nil, false},
		"a signer with no key": {[]ledger.Fund{{Name: "pot", Signers: []string{"alice", "eve"}, Threshold: 1}}, false},
	} {
		g.Policy.Funds = c.funds
		_, errWrite := g.Edits()
		tree := lt.Must(l.Repo.Edit(object.ID{}, append(slices.Clone(files), object.Edit{Path: ledger.PolicyPath, Data: ledger.FormatPolicy(g.Policy)})))(t)
		_, errJudge := ledger.JudgeGenesis(lt.Must(ledger.Load(l.Repo, nil, tree, nil))(t))
		if (errWrite == nil) != c.valid || (errJudge == nil) != c.valid {
			t.Errorf("%s: written with %v, judged with %v", name, errWrite, errJudge)
		}
	}
}

func TestFundsLeaveRoomForAMove(t *testing.T) {
	var holders []string
	for i := range ledger.MaxSigners {
		holders = append(holders, fmt.Sprintf("%039d", i))
	}
	// The genesis fills the policy to its last few bytes.
	fill := func(p *ledger.Policy) {
		lt.NoForge(p)
		p.Council = holders[:1]
		for _, signers := range []int{100, 1} {
			for len(ledger.FormatPolicy(*p)) <= ledger.MaxListSize {
				p.Funds = append(p.Funds, ledger.Fund{Name: fmt.Sprint("f", len(p.Funds)), Signers: holders[:signers], Threshold: 1})
			}
			p.Funds = p.Funds[:len(p.Funds)-1]
		}
	}
	l := lt.New(t, lt.Config{Holders: holders, Policy: fill})
	wantFull := func() {
		t.Helper()
		_, err := l.Judge(l.FundSlip(holders[0], "more", 1, holders[:2]...))
		if r := ledger.AsRefusal(err); r == nil || r.Rule != ledger.RuleTooLarge {
			t.Errorf("one more fund: %v", err)
		}
	}
	wantFull()
	l.Land(l.FiledMove(holders[0], ledger.NoForge, "https://example.org/"+strings.Repeat("a", 170)))
	if size := len(ledger.FormatPolicy(l.State().Policy)); size <= ledger.MaxListSize {
		t.Errorf("the move needed no room of its own: the policy has %d bytes", size)
	}
	wantFull()
	l.Land(l.FundSlip(holders[0], "f0", 2, holders...)) // an edit that needs no more room
}
