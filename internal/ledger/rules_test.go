package ledger_test

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/ledger/vote"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// ruleOf returns the rule that a proposal breaks, or "" if it is valid.
func ruleOf(l *lt.Ledger, p *lt.Pull) ledger.Rule {
	l.T.Helper()
	v, err := l.Judge(p)
	if r := ledger.AsRefusal(err); r != nil {
		return r.Rule
	}
	lt.Must(v, err)(l.T)
	return ""
}

func TestThePolicyNamesItsRulesOnlyFromRules2(t *testing.T) {
	p := ledger.DefaultPolicy()
	p.LedgerID = "x"
	if file := string(ledger.FormatPolicy(p)); strings.Contains(file, "rules") {
		t.Errorf("under rules 1 the file is %s", file)
	}
	if back, err := ledger.ParsePolicy(ledger.FormatPolicy(p.Under(ledger.Rules2))); err != nil || !back.PaysByID() {
		t.Errorf("%+v, %v", back, err)
	}
	for fields, want := range map[string]string{
		`"rules": 2, "slips": true`: "needs slips and format 2",
		`"rules": 2, "format": 2`:   "needs slips and format 2",
		`"rules": 0`:                "1 or 2",
		`"rules": 3`:                "upgrade the tools",
		`"slips": true, "funds": [{"name": "t", "signers": ["a"], "threshold": 1, "unconfirmed": ["a"]}]`:                          "only under rules 2",
		`"rules": 2, "format": 2, "slips": true, "funds": [{"name": "t", "signers": ["a"], "threshold": 1, "unconfirmed": ["b"]}]`: "no signer",
	} {
		if _, err := ledger.ParsePolicy([]byte(`{"ledger_id": "x", ` + fields + `}`)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want %q", fields, err, want)
		}
	}
}

func TestAdoptingRules2(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: func(p *ledger.Policy) { p.Slips = true }})
	early := l.PayByID("alice", "bob", 1, "early")
	for _, p := range []*lt.Pull{early, l.Void("alice", "alice", "x")} {
		if got := ruleOf(l, p); got != ledger.RuleRules {
			t.Errorf("under rules 1, %s breaks %q", p.Title, got)
		}
	}
	// Under rules 1 the folder of used ids is anyone's, so it must be gone first.
	planted := ledger.UsedIDPath("alice", lt.ID("early"))
	l.Land(l.Change("bob", planted, "{}"))
	if got := ruleOf(l, l.PolicySlip("alice", lt.Rules2)); got != ledger.RuleRules {
		t.Errorf("with a planted id, the adoption breaks %q", got)
	}
	l.Reset(l.Commit([]object.Edit{{Path: planted}}, "remove it"))

	open := l.PaySlip("bob", "carol", 2, "")
	l.Land(l.PolicySlip("alice", lt.Rules2))
	l.Land(open, early, l.Pay("carol", "alice", 3, ""))

	for path, want := range map[string]ledger.Rule{
		planted: ledger.RulePath, "used-ids/README": ledger.RulePath, "Used-IDs/x": ledger.RulePath, "docs/used-ids/x": "",
	} {
		if got := ruleOf(l, l.Change("bob", path, "x")); got != want {
			t.Errorf("a change to %s breaks %q, want %q", path, got, want)
		}
	}
	if got := ruleOf(l, l.PolicySlip("alice", func(p *ledger.Policy) { p.Rules = ledger.Rules1 })); got != ledger.RuleRules {
		t.Errorf("going back breaks %q", got)
	}
}

func TestAFirstPolicyBringsNoUsedID(t *testing.T) {
	planted := object.Edit{Path: ledger.UsedIDPath("bob", lt.ID("rent")), Data: []byte("{}")}
	l := lt.New(t, lt.Config{Python: true})
	adoption := l.Policy("alice", lt.Rules2)
	if got := ruleOf(l, adoption); got != "" {
		t.Fatalf("the adoption breaks %q", got)
	}
	adoption.Edits = append(adoption.Edits, planted)
	if got := ruleOf(l, l.Open("alice", adoption.Draft)); got != ledger.RuleRules {
		t.Errorf("with a planted id, it breaks %q", got)
	}

	l = lt.New(t, lt.Config{Policy: lt.Rules2, Files: []object.Edit{planted}})
	if _, err := ledger.JudgeGenesis(l.State()); ledger.AsRefusal(err) == nil {
		t.Errorf("a genesis with a used id gives %v", err)
	}
}

func TestAPaySlipMeetsTheRulesOfATransfer(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: func(p *ledger.Policy) {
		lt.Rules2(p)
		p.MaxAmount = 100
		p.RegisteredRecipientsOnly = true
	}})
	l.Land(l.FundSlip("alice", "t", 1, "alice"))
	byAnother := l.PayByID("alice", "bob", 1, "x")
	byAnother.Author = lt.Account("bob")
	for name, c := range map[string]struct {
		pull *lt.Pull
		want ledger.Rule
	}{
		"the limit":          {l.PayByID("alice", "bob", 100, "x"), ""},
		"past the limit":     {l.PayByID("alice", "bob", 101, "x"), ledger.RuleMaxAmount},
		"to a stranger":      {l.PayByID("alice", "dave", 1, "x"), ledger.RuleRecipient},
		"to no fund":         {l.PayByID("alice", "fund/u", 1, "x"), ledger.RuleNoFund},
		"to a name of Gitea": {l.PayByID("alice", "a.b", 1, "x"), ledger.RuleBody},
		"from a stranger":    {l.PayByID("dave", "bob", 1, "x"), ledger.RuleNoKey},
		"posted by another":  {byAnother, ledger.RuleAuthor},
		"another id":         {l.Reworded(l.PayByID("alice", "bob", 1, "x"), lt.ID("x").String(), lt.ID("y").String()), ledger.RuleSignature},
		"a forged void":      {l.Reworded(l.Void("alice", "alice", "x"), lt.ID("x").String(), lt.ID("y").String()), ledger.RuleSignature},
		"by no signer":       {l.PayFor("bob", "fund/t", "x", txbody.Payment{To: "bob", Amount: 1}), ledger.RuleNotSigner},
		"voided by none":     {l.Void("bob", "fund/t", "x"), ledger.RuleNotSigner},
	} {
		if got := ruleOf(l, c.pull); got != c.want {
			t.Errorf("%s breaks %q, want %q", name, got, c.want)
		}
	}
}

func TestWhoVotesOnPaymentsByID(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: func(p *ledger.Policy) { lt.Rules2(p); p.TransferApproval = ledger.ByCommittee }})
	l.Land(l.FundSlip("alice", "t", 3, "alice", "bob", "carol"))
	for p, want := range map[*lt.Pull]int{
		l.PayByID("alice", "bob", 1, "x"): 1, // of the committee's two, one is the author
		l.Void("alice", "alice", "x"):     0,
		l.Void("alice", "fund/t", "x"):    2,
	} {
		if b := lt.Must(vote.Open(l.State(), lt.Must(l.Judge(p))(t), p.Number))(t); b.Needed != want {
			t.Errorf("%s needs %d more votes, want %d", p.Title, b.Needed, want)
		}
	}
}

func TestAFundConfirmsARecoveredKey(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: lt.Rules2, Holders: []string{"alice", "bob", "carol", "dave"}})
	l.Land(l.FundSlip("alice", "t", 2, "alice", "bob", "carol"))
	l.Land(l.PayByID("alice", "fund/t", 100, "seed"))
	replaceKey := func(name, label string, p *lt.Pull) {
		l.Land(p)
		l.Keys[name] = lt.Key(label)
	}
	pay := func(author string) *lt.Pull {
		return l.PayFor(author, "fund/t", "x", txbody.Payment{To: "dave", Amount: 1})
	}
	voters := func(p *lt.Pull) []string {
		return lt.Must(vote.Open(l.State(), lt.Must(l.Judge(p))(t), p.Number))(t).Voters
	}

	replaceKey("bob", "bob 2", l.KeySlip(txbody.SlipRotate, "bob", "bob 2"))
	if got := ruleOf(l, pay("bob")); got != "" {
		t.Errorf("after a rotation, the signer's payment breaks %q", got)
	}

	// A pull request recovers as a slip does, and counts from its own block on.
	l.Keys["carol"] = lt.Key("carol 2")
	inTheSameBlock := pay("carol")
	l.Keys["carol"] = lt.Key("carol")
	v := lt.Must(l.Judge(l.Recover("carol", "carol 2")))(t)
	_, err := ledger.JudgeSlip(ledger.Apply(l.State(), v), ledger.Posting{Slip: inTheSameBlock.Slip, By: inTheSameBlock.Author, At: l.Now})
	if r := ledger.AsRefusal(err); r == nil || r.Rule != ledger.RuleUnconfirmed {
		t.Errorf("a payment in the block of the recovery gives %v", err)
	}
	replaceKey("carol", "carol 2", l.Recover("carol", "carol 2"))
	if got := voters(pay("alice")); !slices.Equal(got, []string{"bob"}) {
		t.Errorf("after the recovery, %v vote", got)
	}

	// An edit confirms the key that its signers saw, and no later one.
	confirming := l.FundSlip("alice", "t", 2, "alice", "bob", "carol")
	adding := l.FundSlip("alice", "t", 2, "alice", "bob", "dave")
	replaceKey("carol", "carol 3", l.Recover("carol", "carol 3"))
	replaceKey("dave", "dave 2", l.Recover("dave", "dave 2"))
	for _, p := range []*lt.Pull{confirming, adding} {
		if got := ruleOf(l, p); got != ledger.RuleOutdated {
			t.Errorf("an edit from before a signer's recovery breaks %q", got)
		}
	}
	l.Land(l.FundSlip("alice", "t", 2, "alice", "bob", "carol"))
	l.Land(pay("carol"))
}

func TestUnderRules1ARecoveredKeySignsForAFund(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: lt.Slips})
	l.Land(l.FundSlip("alice", "t", 1, "alice"))
	l.Land(l.KeySlip(txbody.SlipRecover, "alice", "new"))
	l.Keys["alice"] = lt.Key("new")
	if got := ruleOf(l, l.FundSlip("alice", "t", 1, "bob")); got != "" {
		t.Errorf("it breaks %q", got)
	}
}

// Once rules 2 is in force, nobody could remove such a file, and a Windows or macOS disk would mix the two up.
func TestRules2NeedsItsFoldersInEverySpelling(t *testing.T) {
	for path, want := range map[string]ledger.Rule{
		"Escrow/terms.md": ledger.RuleRules,
		"ESCROW":          ledger.RuleRules,
		"Used-IDs/x":      ledger.RuleRules,
		`\`:               "",
		"escrow.md":       "",
		"docs/escrow/x":   "",
	} {
		files := []object.Edit{{Path: path, Data: []byte("x")}}
		l := lt.New(t, lt.Config{Policy: lt.Slips, Files: files})
		if _, err := ledger.JudgeGenesis(l.State()); err != nil {
			t.Errorf("with %s, a genesis under rules 1 gives %v", path, err)
		}
		if got := ruleOf(l, l.PolicySlip("alice", func(p *ledger.Policy) { p.MaxAmount = 9 })); got != "" {
			t.Errorf("with %s, a policy that keeps rules 1 breaks %q", path, got)
		}
		if got := ruleOf(l, l.PolicySlip("alice", lt.Rules2)); got != want {
			t.Errorf("with %s, the adoption breaks %q, want %q", path, got, want)
		}
		l = lt.New(t, lt.Config{Policy: lt.Rules2, Files: files})
		if _, err := ledger.JudgeGenesis(l.State()); (err != nil) != (want != "") {
			t.Errorf("with %s, a genesis under rules 2 gives %v", path, err)
		}
	}
}

func TestUnderRules1AnEditOutlivesTheRecoveryOfANewSigner(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: lt.Slips})
	l.Land(l.FundSlip("alice", "t", 1, "alice"))
	edit := l.FundSlip("alice", "t", 1, "alice", "bob")
	l.Land(l.KeySlip(txbody.SlipRecover, "bob", "new"))
	wantBroken(t, l, "the edit", edit, "")
}

func TestTheRangeOfUnclaimedDays(t *testing.T) {
	const rules2 = `"rules": 2, "format": 2, "slips": true, `
	for fields, valid := range map[string]bool{
		rules2 + `"unclaimed_days": 3660`: true,
		rules2 + `"unclaimed_days": 3661`: false,
		rules2 + `"unclaimed_days": -1`:   false,
		`"unclaimed_days": 1`:             false,
	} {
		if _, err := ledger.ParsePolicy([]byte(`{"ledger_id": "x", ` + fields + `}`)); (err == nil) != valid {
			t.Errorf("%s gives %v", fields, err)
		}
	}
}

func TestAUsedIDSaysWhatUsedIt(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: lt.Rules2})
	rent := l.PayByID("alice", "bob", 1, "rent")
	l.Land(rent, l.Void("alice", "alice", "wage"))
	for text, words := range map[string]string{"rent": "paid already", "wage": "cancelled"} {
		_, err := l.Judge(l.PayByID("alice", "bob", 1, text))
		wantRefusal(t, text, err, ledger.RuleUsedID, words)
	}
	id, paid, err := l.State().CurrentID("alice", txbody.FromPayer, "rent")
	if err != nil || id != lt.ID("rent") || paid == nil || paid.Proposal != ledger.SlipID(rent.Slip) {
		t.Errorf("a text that is paid has the id %s, paid by %v: %v", id, paid, err)
	}
}

func TestOnlyABlockWritesTheFoldersOfRules2(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: lt.Rules2})
	_, err := l.Judge(l.Change("bob", "escrow/x", "x"))
	wantRefusal(t, "a change", err, ledger.RulePath, "only a block writes")
}

func TestARecordOfRules2(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: lt.Rules2})
	slip := l.PayByID("alice", "bob", 1, "rent").Slip
	pay := ledger.Entry{Kind: ledger.KindPay, Body: slip.String(), Picked: []utxo.Hash{{1}}}
	if tx := pay.Transfer(); tx == nil || !slices.Equal(tx.Inputs, pay.Picked) {
		t.Errorf("the entry of a pay slip pays %+v", tx)
	}

	mostReturns := slices.Repeat([]string{"dave"}, ledger.MaxEntries)
	policy := []ledger.Entry{{Kind: ledger.KindPolicy}}
	for name, c := range map[string]struct {
		record ledger.Record
		fault  string
	}{
		"the most returns":       {ledger.Record{Version: 4, Returns: mostReturns}, ""},
		"one more":               {ledger.Record{Version: 4, Returns: append(mostReturns, "erin")}, "at most 500 returns"},
		"returns in version 1":   {ledger.Record{Version: 1, Returns: mostReturns}, "the version 4"},
		"a policy with a return": {ledger.Record{Version: 4, Returns: mostReturns[:1], Entries: policy}, "of its own"},
		"a version of no policy": {ledger.Record{Version: 5, Returns: mostReturns}, "policy does not allow"},
	} {
		_, err := ledger.ParseRecord(ledger.FormatRecord(&c.record))
		if (err == nil) != (c.fault == "") || !strings.Contains(fmt.Sprint(err), c.fault) {
			t.Errorf("%s gives %v, want %q", name, err, c.fault)
		}
	}
}

func TestABrokenPolicyIsNoPolicyOfLaterTools(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: lt.Slips})
	const broken = `{"ledger_id": "x", "expiry_hours": 0}`
	for _, p := range []*lt.Pull{
		l.Change("alice", ledger.PolicyPath, broken),
		l.Post(txbody.Slip{Kind: txbody.SlipPolicy, From: "alice", Policy: broken}, nil),
	} {
		_, err := l.Judge(p)
		if r := ledger.AsRefusal(err); r == nil || r.Rule != ledger.RulePolicyFile || r.Unread != nil {
			t.Errorf("%s gives %+v", p.Title, r)
		}
	}
}

func TestNoSlipWritesAPolicyThatIsTooLargeToRead(t *testing.T) {
	var signers []string
	for i := range ledger.MaxSigners {
		signers = append(signers, fmt.Sprintf("s%038d", i))
	}
	l := lt.New(t, lt.Config{Policy: lt.Slips, Holders: signers})
	policy := l.State().Policy
	for i := range 420 {
		policy.Funds = append(policy.Funds, ledger.Fund{Name: fmt.Sprint("f", i), Signers: signers, Threshold: 1})
	}
	// It fits only without the white space that a block would write.
	plant(l, ledger.PolicyPath, bytes.Join(bytes.Fields(ledger.FormatPolicy(policy)), nil))
	wantBroken(t, l, "a policy", l.PolicySlip(signers[0], func(p *ledger.Policy) { p.MaxAmount = 9 }), ledger.RuleTooLarge)
}

func TestOnlyARebaseExcusesACommitThatMainLacks(t *testing.T) {
	l := lt.New(t, lt.Config{Policy: lt.NoForge})
	genesis := l.Tip()
	l.Land(l.PaySlip("alice", "bob", 1, ""))
	rotation := l.KeySlip(txbody.SlipRotate, "bob", "new")
	l.Reset(genesis)
	wantBroken(t, l, "a rotation after a block that was given up", rotation, ledger.RuleReplay)
}
