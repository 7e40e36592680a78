package ledger_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/encoding/strictjson"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// editedLedger returns a ledger like [escrowLedger], for a test that edits files
// by hand. A shallow clone takes such a state as given, so the judge must not trust it.
func editedLedger(t *testing.T) *lt.Ledger {
	return lt.New(t, lt.Config{Each: 100_000, Policy: func(p *ledger.Policy) {
		lt.Rules2(p)
		p.UnclaimedDays = 30
	}})
}

// plant commits a file that no judge has seen.
func plant(l *lt.Ledger, path string, data []byte) {
	l.Reset(l.Commit([]object.Edit{{Path: path, Data: data}}, "by hand"))
}

func wantRefusal(t *testing.T, what string, err error, rule ledger.Rule, words string) {
	t.Helper()
	if r := ledger.AsRefusal(err); r == nil || r.Rule != rule || !strings.Contains(r.Message, words) {
		t.Errorf("%s gives %v, want %s and %q", what, err, rule, words)
	}
}

func TestUnderRules1NoFileIsAnEscrowOrAUsedID(t *testing.T) {
	bounty := utxo.BountyPrefix + strings.Repeat("ab", 16)
	var files []object.Edit
	for _, path := range []string{
		ledger.UsedIDPath("alice", lt.ID("rent")),
		ledger.EscrowPath("dave"),
		ledger.EscrowPath(bounty),
		"escrow/due/2020/notes.txt",
	} {
		files = append(files, object.Edit{Path: path, Data: []byte("somebody's notes")})
	}
	l := lt.New(t, lt.Config{Policy: lt.Slips, Files: files})
	if used, err := l.State().UsedID("alice", lt.ID("rent")); used != nil || err != nil {
		t.Errorf("the id is used by %v: %v", used, err)
	}
	for e, err := range l.State().Bounties() {
		t.Errorf("there is the bounty %v: %v", e, err)
	}
	if taken := l.Settle(l.KeySlip(txbody.SlipRegister, "dave", "dave")); len(taken) != 1 {
		t.Error("the registration does not land")
	}
}

func TestALaterDepositMayBeDueFirst(t *testing.T) {
	l := escrowLedger(t)
	l.Land(l.PayByID("alice", "dave", 10, "x"))
	l.Land(l.PolicySlip("alice", func(p *ledger.Policy) { p.UnclaimedDays = 1 }))
	l.Land(l.PayByID("bob", "dave", 20, "x"))
	l.Now = l.Now.Add(day)
	l.Settle()
	wantHeld(t, l, map[string]utxo.Amount{"alice": 990, "bob": 1000, "dave": 10})
}

func TestListingEscrows(t *testing.T) {
	l := editedLedger(t)
	bounties := []string{openBounty(l, "bob"), openBounty(l, "carol")}
	first := slices.Min(bounties)
	id := strings.TrimPrefix(first, utxo.BountyPrefix)
	if got, want := ledger.EscrowPath(first), "escrow/bounties/"+id[:2]+"/"+id+".json"; got != want {
		t.Errorf("a bounty is kept at %s, want %s", got, want)
	}
	for e, err := range l.State().Bounties() {
		if err != nil || e.Account != first {
			t.Errorf("the first bounty is %+v: %v", e, err)
		}
		break
	}
	for account, err := range l.State().Due(l.Now.Add(8 * day)) {
		if err != nil || account != bounties[0] {
			t.Errorf("the longest due is %s: %v", account, err)
		}
		break
	}

	plant(l, ledger.EscrowPath("dave"), strictjson.Marshal(ledger.Escrow{Account: "erin"}))
	var failure error
	for _, err := range l.State().Unclaimed() {
		failure = err
	}
	if _, broken := errors.AsType[*ledger.BrokenError](failure); !broken {
		t.Errorf("a file in the wrong place gives %v", failure)
	}
}

func TestAClosedBountySaysHowItClosed(t *testing.T) {
	l := escrowLedger(t)
	cancelled := openBounty(l, "bob")
	expired := openBounty(l, "carol")
	l.Land(l.CloseBounty("bob", "bob", cancelled))
	l.Now = l.Now.Add(8 * day)
	l.Settle()
	for bounty, words := range map[string]string{cancelled: "was cancelled", expired: "was returned at its deadline"} {
		_, err := l.Judge(l.PayByID("alice", bounty, 1, "x"))
		wantRefusal(t, "a pledge", err, ledger.RuleBountyClosed, words)
		_, err = ledger.JudgeReturn(l.State(), bounty, l.Now)
		wantRefusal(t, "a return", err, ledger.RuleReturn, "holds nothing")
	}
}

func TestAnAwardMeetsTheRulesOfItsWinner(t *testing.T) {
	l := escrowLedger(t)
	bounty := openBounty(l, "bob")
	wantBroken(t, l, "an award to a name of Gitea", l.CloseBounty("bob", "bob", bounty, to("a.b", 1)), ledger.RuleBody)
	l.Land(l.PayFor("carol", "carol", "dust", slices.Repeat([]txbody.Payment{to("dave", 1)}, ledger.FreeDeposits)...))
	wantBroken(t, l, "an award of dust", l.CloseBounty("bob", "bob", bounty, to("dave", 4)), ledger.RuleDust)
	wantBroken(t, l, "a larger award", l.CloseBounty("bob", "bob", bounty, to("dave", 5)), "")
}

func TestAFrozenFundCannotCloseItsBounty(t *testing.T) {
	l := escrowLedger(t)
	l.Land(l.FundSlip("carol", "jury", 1, "carol"))
	account := openBounty(l, "fund/jury")
	bounty := lt.Must(l.State().Escrow(account))(t).Bounty
	if !lt.Must(l.State().CanClose(bounty))(t) {
		t.Error("the fund cannot close it")
	}
	l.Land(l.KeySlip(txbody.SlipRecover, "carol", "recovered"))
	if lt.Must(l.State().CanClose(bounty))(t) {
		t.Error("the fund can close it with no signer left")
	}
}

func TestANameTakesNoMoreThanMaxDeposits(t *testing.T) {
	l := editedLedger(t)
	deposit := ledger.Deposit{Payer: "bob", Amount: 1, Due: l.Now.Add(day)}
	e := ledger.Escrow{Account: "dave", Deposits: slices.Repeat([]ledger.Deposit{deposit}, ledger.MaxDeposits-1)}
	plant(l, ledger.EscrowPath("dave"), strictjson.Marshal(e))
	l.Land(l.PayByID("alice", "dave", 500, "the last"))
	wantBroken(t, l, "one more", l.PayByID("alice", "dave", 500, "one more"), ledger.RuleTooLarge)
}

func TestNothingIsReleasedFromFilesThatDisagree(t *testing.T) {
	l := editedLedger(t)
	bounty := openBounty(l, "bob")
	sound := l.Tip()
	cancel := l.CloseBounty("bob", "bob", bounty)
	refund := lt.Must(l.Judge(cancel))(t).Outputs[0]
	edited := func(edit func(*ledger.Escrow)) []byte {
		e := lt.Must(l.State().Escrow(bounty))(t)
		edit(e)
		return strictjson.Marshal(e)
	}
	for what, c := range map[string]struct {
		path string
		data []byte
		want ledger.Rule
	}{
		"a deposit above its coin": {
			ledger.EscrowPath(bounty), edited(func(e *ledger.Escrow) { e.Deposits[0].Amount++ }), ledger.RuleFunds,
		},
		"a bounty with no terms": {
			ledger.EscrowPath(bounty), edited(func(e *ledger.Escrow) { e.Bounty = nil }), ledger.RuleNoBounty,
		},
		"a refund that exists": {
			ledger.Format2.CoinPath(refund.ID), lt.Must(utxo.Format(refund))(t), ledger.RuleCollision,
		},
	} {
		l.Reset(sound)
		plant(l, c.path, c.data)
		wantBroken(t, l, what, cancel, c.want)
	}
}

func TestABountyDoesNotCloseIfItsOpenerCannotBeCounted(t *testing.T) {
	l := editedLedger(t)
	bounty := openBounty(l, "carol")
	for f, err := range l.Repo.Files(l.Chain.Tree(), "escrow/holders") {
		plant(l, lt.Must(f, err)(t).Path, []byte("damaged"))
	}
	_, err := l.Judge(l.CloseBounty("carol", "carol", bounty))
	if _, broken := errors.AsType[*ledger.BrokenError](err); !broken {
		t.Errorf("the cancellation gives %v", err)
	}
}
