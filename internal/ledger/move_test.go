package ledger_test

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/gitcoin/gitcoin/internal/audit"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/ledger/vote"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

const newHome = "https://forge.example:3000/club/ledger"

var aliceThere = ledger.Account{Login: "alice.smith", ID: 7}

// moved returns a ledger on which dave was paid and never registered, just after
// a move. On the new host, lt.Account gives strangers the old logins and ids.
func moved(t *testing.T, to ledger.Forge) *lt.Ledger {
	l := lt.New(t, lt.Config{Policy: func(p *ledger.Policy) { p.Council, p.PaidRegistration = []string{"alice", "bob", "carol"}, true }})
	l.Land(l.Pay("alice", "Dave", 5, ""))
	l.Land(l.FiledMove("bob", to, newHome))
	return l
}

func by(p *lt.Pull, account ledger.Account) *lt.Pull {
	p.Author = account
	return p
}

func wantRule(t *testing.T, l *lt.Ledger, p *lt.Pull, want ledger.Rule) {
	t.Helper()
	if _, err := l.Judge(p); ledger.AsRefusal(err) == nil || ledger.AsRefusal(err).Rule != want {
		t.Fatalf("got %+v, want the rule %s", err, want)
	}
}

func TestEveryRoadOfAMoveUnbindsEveryName(t *testing.T) {
	move := func(p *ledger.Policy) { *p = p.MovedTo(ledger.Gitea, newHome) }
	filed := func(l *lt.Ledger) *lt.Pull { return l.FiledMove("bob", ledger.Gitea, newHome) }
	for name, c := range map[string]struct {
		config lt.Config
		make   func(*lt.Ledger) *lt.Pull
	}{
		"a pull request":                  {lt.Config{}, func(l *lt.Ledger) *lt.Pull { return l.Policy("bob", move) }},
		"an issue":                        {lt.Config{Policy: lt.Slips}, func(l *lt.Ledger) *lt.Pull { return l.PolicySlip("bob", move) }},
		"a file, with no slips":           {lt.Config{}, filed},
		"a file, with no forge":           {lt.Config{Policy: lt.NoForge}, filed},
		"a file, where maintainers merge": {lt.Config{Policy: func(p *ledger.Policy) { p.AutoMerge = false }}, filed},
		"a file, with no policy":          {lt.Config{Python: true}, filed},
	} {
		t.Run(name, func(t *testing.T) {
			l := lt.New(t, c.config)
			p := c.make(l)
			v := lt.Must(l.Judge(p))(t)
			ballot := lt.Must(vote.Open(l.State(), v, p.Number))(t)
			if votes := ballot.Needed + min(1, len(ballot.Signer)); votes != 2 || ballot.SignedOnly != (p.Number == 0) {
				t.Errorf("it needs %d of 3 votes, signed: %t", votes, ballot.SignedOnly)
			}
			l.Land(p)
			if got := strings.Join(strings.Fields(string(ledger.FormatAccounts(l.State().Accounts))), ""); got != `{"alice":0,"bob":0,"carol":0}` {
				t.Fatalf("accounts.json is %s", got)
			}
			l.Land(l.Register("e.v.e"), l.BindSlip("alice", aliceThere), by(l.PaySlip("alice", "e.v.e", 10, ""), aliceThere))
			l.Land(by(l.Pay("alice", "e.v.e", 10, ""), aliceThere))
			l.Land(l.Pay("e.v.e", "bob", 3, ""))
			l.Save()
			if report := lt.Must(audit.Run(t.Context(), l.Repo, audit.Options{Tip: l.Tip(), Strict: true}))(t); !report.Valid {
				t.Errorf("the audit finds %+v", report.Findings)
			}
		})
	}
}

func TestMovesThatAreRefused(t *testing.T) {
	for name, edit := range map[string]func(*ledger.Policy){
		"another forge alone": func(p *ledger.Policy) { *p = p.On(ledger.Gitea) },
		"another host alone":  func(p *ledger.Policy) { p.Home = newHome },
		"two moves at once":   func(p *ledger.Policy) { p.Moves = 2 },
	} {
		t.Run(name, func(t *testing.T) {
			l := lt.New(t, lt.Config{Policy: lt.Slips})
			wantRule(t, l, l.Policy("bob", edit), ledger.RulePolicyFile)
			wantRule(t, l, l.PolicySlip("bob", edit), ledger.RulePolicyFile)
		})
	}
	t.Run("one that a maintainer would merge", func(t *testing.T) {
		for _, c := range []lt.Config{{Python: true}, {Policy: func(p *ledger.Policy) { p.AutoMerge = false }}} {
			l := lt.New(t, c)
			wantRule(t, l, l.Policy("bob", func(p *ledger.Policy) { *p = p.MovedTo(ledger.Gitea, newHome); p.LedgerID = cmp.Or(p.LedgerID, "x") }), ledger.RuleRoad)
		}
	})
	t.Run("a file that is no move", func(t *testing.T) {
		l := lt.New(t, lt.Config{Policy: lt.Slips})
		wantRule(t, l, by(l.PolicySlip("bob", func(p *ledger.Policy) { p.MaxAmount = 5 }), ledger.Account{}), ledger.RuleAuthor)
	})
	t.Run("more names than a list holds", func(t *testing.T) {
		l := lt.New(t, lt.Config{Each: 1 << 20, Policy: lt.Slips})
		for i := range 44 {
			payments := make([]txbody.Payment, txbody.MaxPayments)
			for j := range payments {
				payments[j] = txbody.Payment{To: fmt.Sprintf("%039d", i*len(payments)+j), Amount: 1}
			}
			l.Land(l.Post(draft.TransferSlip("bob", l.Coins("bob")[:1], payments), nil))
		}
		wantRule(t, l, l.FiledMove("bob", ledger.Gitea, newHome), ledger.RuleTooLarge)
	})
}

func TestTheSameLoginOrIDGetsNothingAfterAMove(t *testing.T) {
	paid := func(l *lt.Ledger) *lt.Pull {
		return l.Post(txbody.Slip{Kind: txbody.SlipRegister, From: "dave", Key: lt.PublicKey("x"), Coin: l.Coins("dave")[0].ID}, lt.Key("x"))
	}
	for _, c := range []struct {
		name string
		want ledger.Rule
		make func(*lt.Ledger) *lt.Pull
	}{
		{"a copy of a transfer", ledger.RuleUnbound, func(l *lt.Ledger) *lt.Pull { return l.PaySlip("alice", "bob", 1, "") }},
		{"a copy of a pull request", ledger.RuleUnbound, func(l *lt.Ledger) *lt.Pull { return l.Pay("alice", "bob", 1, "") }},
		{"the old id under another login", ledger.RuleAuthor, func(l *lt.Ledger) *lt.Pull {
			return by(l.PaySlip("alice", "bob", 1, ""), ledger.Account{Login: "mallory", ID: lt.Account("alice").ID})
		}},
		{"a copy of a rotation's slip", ledger.RuleUnbound, func(l *lt.Ledger) *lt.Pull { return l.KeySlip(txbody.SlipRotate, "alice", "new") }},
		{"a copy of a rotation", ledger.RuleUnbound, func(l *lt.Ledger) *lt.Pull { return l.Rotate("alice", "new") }},
		{"a coin from before the move", ledger.RuleNotPaid, paid},
		{"a copy of a binding", ledger.RuleAuthor, func(l *lt.Ledger) *lt.Pull { return by(l.BindSlip("alice", aliceThere), lt.Account("alice")) }},
		{"a reworded binding", ledger.RuleSignature, func(l *lt.Ledger) *lt.Pull {
			return by(l.Reworded(l.BindSlip("alice", aliceThere), "ACCOUNT: alice.smith", "ACCOUNT: alice"), lt.Account("alice"))
		}},
		{"a binding with no key", ledger.RuleNoKey, func(l *lt.Ledger) *lt.Pull { return l.BindSlip("dave", lt.Account("dave")) }},
		{"a second account", ledger.RuleBind, func(l *lt.Ledger) *lt.Pull {
			l.Land(l.BindSlip("alice", aliceThere))
			return l.BindSlip("alice", lt.Account("alice"))
		}},
		{"a second name", ledger.RuleBind, func(l *lt.Ledger) *lt.Pull {
			l.Land(l.BindSlip("alice", aliceThere))
			return l.BindSlip("bob", aliceThere)
		}},
		{"a binding from before the next move", ledger.RuleOutdated, func(l *lt.Ledger) *lt.Pull {
			p := l.BindSlip("alice", aliceThere)
			l.Land(p)
			l.Land(l.FiledMove("bob", ledger.Gitea, "https://third.example/club/ledger"))
			return p
		}},
		{"a binding with no forge", ledger.RuleBind, func(l *lt.Ledger) *lt.Pull {
			l.Land(l.FiledMove("bob", ledger.NoForge, ""))
			return l.BindSlip("alice", aliceThere)
		}},
	} {
		t.Run(c.name, func(t *testing.T) {
			l := moved(t, ledger.GitHub)
			wantRule(t, l, c.make(l), c.want)
		})
	}
}

func TestAVoteCountsOnceItsNameIsBound(t *testing.T) {
	l := moved(t, ledger.GitHub) // which counts plain votes
	l.Land(l.BindSlip("alice", aliceThere))
	p := l.Register("erin")
	v := lt.Must(l.Judge(p))(t)
	for account, want := range map[ledger.Account]int{lt.Account("alice"): 0, lt.Account("bob"): 0, aliceThere: 1} {
		ballot := lt.Must(vote.Open(l.State(), v, p.Number))(t)
		tally := lt.Must(ballot.Count([]vote.Comment{{ID: 1, Author: account, Body: "/approve " + v.ID.String()}}, l.Now))(t)
		if len(tally.Votes) != want {
			t.Errorf("%v has %d votes", account, len(tally.Votes))
		}
	}
}

func TestAKeptNameTakesTheHighQuorumsKeys(t *testing.T) {
	for _, to := range []ledger.Forge{ledger.GitHub, ledger.NoForge} {
		l := moved(t, to)
		for _, p := range []*lt.Pull{l.KeySlip(txbody.SlipRegister, "dave", "d"), l.KeySlip(txbody.SlipRecover, "carol", "c")} {
			ballot := lt.Must(vote.Open(l.State(), lt.Must(l.Judge(p))(t), p.Number))(t)
			if ballot.Needed != 2 || !ballot.SignedOnly {
				t.Errorf("%s: %s needs %d votes, signed: %t", to, p.Title, ballot.Needed, ballot.SignedOnly)
			}
			if l.Land(p); to == ledger.GitHub && l.State().Unbound(p.Slip.From) {
				t.Errorf("%s has bound no account", p.Title)
			}
		}
	}
}

func TestServes(t *testing.T) {
	p := ledger.DefaultPolicy().MovedTo(ledger.Gitea, newHome)
	if err := errors.Join(p.Serves(ledger.Gitea, "Forge.example:3000"), ledger.DefaultPolicy().Serves(ledger.GitHub, "any.example")); err != nil {
		t.Error(err)
	}
	for _, err := range []error{p.Serves(ledger.GitHub, "forge.example:3000"), p.Serves(ledger.Gitea, "forge.example")} {
		if !errors.Is(err, ledger.ErrElsewhere) || !strings.Contains(err.Error(), newHome) {
			t.Errorf("elsewhere: %v", err)
		}
	}
}

func TestPoliciesOfAHome(t *testing.T) {
	for fields, want := range map[string]string{
		`"forge": "gitea"`: "signed_votes must be true", `"forge": "gitea", "signed_votes": true, "auto_merge": false`: "auto_merge must be true",
		`"moves": 1`: "needs slips", `"moves": -1`: "below 0", `"council": ["a.b"]`: "not a login",
		`"home": "javascript:alert(1)"`: "web address", `"home": "https://u:secret@h/a/b"`: "web address", `"home": "https://h/a/<b>"`: "web address",
	} {
		if _, err := ledger.ParsePolicy([]byte(`{"ledger_id": "x", ` + fields + `}`)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v, want %q", fields, err, want)
		}
	}
}

func TestGitHubTakesNoDots(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: lt.Slips})
	wantRule(t, l, l.Pay("bob", "a.b", 1, ""), ledger.RuleBody)
	wantRule(t, l, l.PaySlip("bob", strings.Repeat("a", 40), 1, ""), ledger.RuleBody)
	wantRule(t, l, l.KeySlip(txbody.SlipRegister, "a.b", "k"), ledger.RuleBody)
	wantRule(t, l, l.Register("a.b"), ledger.RuleKeysFile)
	for path, data := range map[string][]byte{
		ledger.KeysPath:     ledger.FormatKeys(l.State().Keys.With("a.b", lt.PublicKey("k"))),
		ledger.AccountsPath: ledger.FormatAccounts(l.State().Accounts.With("bob", 0)),
	} {
		tree := lt.Must(l.Repo.Edit(l.Chain.Tree(), []object.Edit{{Path: path, Data: data}}))(t)
		if _, err := ledger.Load(l.Repo, nil, tree, nil); err == nil {
			t.Errorf("%s is read: %s", path, data)
		}
	}
	g := ledger.Genesis{Holdings: []ledger.Holding{{Owner: "a.b", Amount: 1}}, Keys: l.State().Keys, Policy: l.State().Policy}
	if _, err := g.Edits(); err == nil {
		t.Error("a genesis pays a.b")
	}
	g.Policy = g.Policy.On(ledger.Gitea)
	lt.Must(g.Edits())(t)
}

func TestTheCIFilesOfAnyForgeNeedAMaintainer(t *testing.T) {
	l := lt.New(t, lt.Config{})
	for path, want := range map[string]bool{
		".github/workflows/a.yml": true, ".gitea/workflows/a.yml": true, ".forgejo/workflows/a.yml": true, ".gitlab-ci.yml": true, ".gitea": true,
		".giteaish": false, "docs/.gitlab-ci.yml": false,
	} {
		p := l.Change("bob", path, "on: push\n")
		if got := lt.Must(l.Judge(p))(t).Workflows; got != want {
			t.Errorf("%s needs a maintainer: %t", path, got)
		}
	}
	// Earlier tools landed such a change in a block.
	l.Land(l.Change("bob", ".gitea/workflows/a.yml", "on: push\n"))
	l.Save()
	if report := lt.Must(audit.Run(t.Context(), l.Repo, audit.Options{Tip: l.Tip(), Strict: true}))(t); !report.Valid {
		t.Errorf("the audit finds %+v", report.Findings)
	}
}
