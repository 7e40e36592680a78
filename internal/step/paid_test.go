package step_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/gitcoin/gitcoin/internal/dev/faults"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/sandbox/community"
	"github.com/gitcoin/gitcoin/internal/sandbox/local"
	"github.com/gitcoin/gitcoin/internal/step"
	"github.com/gitcoin/gitcoin/internal/step/state"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

const site = "https://coins.example/"

// payEach posts a slip that pays each name 1.
func (w *world) payEach(from string, names ...string) proposal.Proposal {
	var payments []txbody.Payment
	for _, name := range names {
		payments = append(payments, txbody.Payment{To: name, Amount: 1, Memo: "@everyone"})
	}
	slip, _, err := w.TransferSlip(w.who(from), lt.Must(w.Coins(w.who(from)))(w.t), payments...)
	w.ok(err)
	return lt.Must(w.Post(ctx, w.who(from), slip))(w.t)
}

func TestAReceiptMentionsEachRecipientOnce(t *testing.T) {
	w := newWorldWith(t, community.Config{Policy: func(p *ledger.Policy) { p.Slips, p.Name, p.Symbol = true, "[@all](x)", "`@all|" }}, brief)
	w.runner.Site = site
	w.who("dave")
	p := w.payEach("bob", "carol", "dave", "Carol", "bob", "nobody")
	w.run()
	w.wantLast(p, "on `[@all](x)`", "- @carol: **2 `` `@all¦ ``**\n", "- @dave: **1", site+"#/join?name=dave", "- `nobody`", "!name=carol", "!@bob", "!@Carol", "!@everyone")
}

func TestMentionsAreCappedAndCanBeMuted(t *testing.T) {
	for mute, want := range map[bool]int{false: 30, true: 0} {
		w := newWorldWith(t, community.Config{Policy: func(p *ledger.Policy) { p.Slips, p.MuteMentions = true, mute }}, brief)
		names := []string{"carol"}
		for i := range 35 {
			names = append(names, w.who(fmt.Sprint("user", i)).Login)
		}
		p, pull := w.payEach("bob", names...), w.pay("alice", "carol", 1)
		w.approve("alice", pull)
		w.run()
		if got := strings.Count(w.said(p, "Landed")[0], "@user"); got != want || (len(w.said(pull, "@carol")) == 0) != mute {
			t.Errorf("muted: %v; %d are mentioned, and the pull request has %q", mute, got, w.said(pull, "@carol"))
		}
	}
}

func TestAnOldLoginsNewOwnerIsNeverMentioned(t *testing.T) {
	w := slipWorld(t)
	w.ok(w.Forge.RenameUser("carol", "caroline"))
	w.ok(w.Forge.DeleteUser("bob"))
	lt.Must(w.Newcomer("carol"))(t)
	lt.Must(w.Newcomer("bob"))(t)
	paid, joins := w.payEach("alice", "carol", "bob"), lt.Must(w.RegisterSlip(ctx, w.who("dave")))(t)
	w.run()
	w.wantLast(paid, "@caroline:", "`bob`:", "!@carol:", "!@bob")
	w.wantLast(joins, "@alice, `bob`, @caroline")
}

func TestAPullRequestsRecipientIsToldOnce(t *testing.T) {
	for name, mishap := range map[string]func(*world) *faults.Fault{
		"no mishap":   func(*world) *faults.Fault { return nil },
		"lost":        func(*world) *faults.Fault { return &faults.Fault{Status: 502} },
		"unconfirmed": func(*world) *faults.Fault { return &faults.Fault{Status: 502, After: true} },
		"raced":       func(w *world) *faults.Fault { w.start(step.WorkflowSettle); return nil },
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorldWith(t, community.Config{}, brief)
			w.runner.Site = site
			p := w.pay("bob", w.who("dave").Login, 5)
			w.run()
			w.approve("bob", p)
			w.once(operation("issues/create-comment"), func() *faults.Fault { return mishap(w) })
			t.Log(w.sweep(step.WorkflowSettle))
			w.ok(w.Forge.UpdateRef(w.Founder.Token, w.Repository, state.NotesRef, lt.Must(w.Forge.Ref(w.Repository, state.NotesRef))(t), ""))
			w.Forge.Advance(time.Hour)
			w.ok(w.sweep(step.WorkflowSettle))
			if told := w.said(p, "@dave"); len(told) != 1 {
				t.Errorf("dave is told %q\n%s", told, &w.log)
			}
			w.wantLast(p, "**5 GTC**", "gitcoin register", "!"+site)
		})
	}
}

func TestAMaintainersMergeTellsTheRecipientUnlessTheBodyLies(t *testing.T) {
	w := newWorldWith(t, community.Config{Policy: byHand}, brief)
	for from, lies := range map[string]bool{"bob": false, "alice": true} {
		p, more := w.pay(from, "carol", 5), w.transfer(from, 900, "")
		w.approve(from, p)
		w.run()
		if w.ok(w.Forge.Merge(w.Founder.Token, w.Repository, p.Number, local.MergeCommit)); lies {
			w.ok(w.who(from).Client.EditPull(ctx, p.Number, more.Title, more.Body))
		}
		w.ok(w.sweep(step.WorkflowSettle))
		if told := w.said(p, "@carol"); (len(told) == 0) != lies {
			t.Errorf("lies: %v, and carol is told %q", lies, told)
		}
	}
}

func TestAnIssueEditedBeforeItsReceiptIsNotSaidToHaveChangedNothing(t *testing.T) {
	w := slipWorld(t)
	p := w.paySlip("bob", 5)
	w.once(operation("issues/create-comment"), func() *faults.Fault {
		w.ok(w.who("bob").Client.EditIssue(ctx, p.Number, p.Subject, strings.Replace(p.Body, "carol 5", "carol 6", 1)))
		return &faults.Fault{Status: 502}
	})
	if err := w.sweep(step.WorkflowSettle); err == nil {
		t.Fatal("the receipt went out")
	}
	w.wantLast(p, "Refused", "has landed**, in the block "+lt.Must(w.Chain())(t).Tip().String(), "!changed nothing")
}

func TestTellingCostsAPullRequestOneRequestAndASlipNone(t *testing.T) {
	costs := map[bool][2]int{}
	for _, mute := range []bool{false, true} {
		w := newWorldWith(t, community.Config{Policy: func(p *ledger.Policy) { p.Slips, p.MuteMentions = true, mute }}, brief)
		w.payEach("bob", w.who("dave").Login)
		slip := w.cost(w.run)
		w.approve("alice", w.pay("alice", "dave", 1))
		costs[mute] = [2]int{slip.Requests, w.cost(w.run).Requests}
	}
	if told, muted := costs[false], costs[true]; told[0] != muted[0] || told[1] != muted[1]+1 {
		t.Errorf("a slip and a pull request cost %v, and %v with no mentions", told, muted)
	}
}
