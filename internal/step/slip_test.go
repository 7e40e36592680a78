package step_test

import (
	"context"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/gitcoin/gitcoin/internal/dev/faults"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/sandbox/community"
	"github.com/gitcoin/gitcoin/internal/sandbox/local"
	"github.com/gitcoin/gitcoin/internal/step"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

func slipWorld(t *testing.T) *world {
	return newWorldWith(t, community.Config{Policy: lt.Slips}, brief)
}

// chained signs slips of 1, 2, 3 … GTC, each from the change of the last.
func (w *world) chained(from string, n int) (slips []*txbody.Slip) {
	coins := lt.Must(w.Coins(w.who(from)))(w.t)
	for i := range n {
		slip, change, err := w.TransferSlip(w.who(from), coins, txbody.Payment{To: "carol", Amount: utxo.Amount(1 + i%3)})
		w.ok(err)
		slips, coins = append(slips, slip), change
	}
	return slips
}

func (w *world) post(login, body string) proposal.Proposal {
	return proposal.FromIssue(lt.Must(w.who(login).Client.OpenIssue(ctx, "A slip", body))(w.t))
}

func (w *world) paySlip(from string, amount utxo.Amount) proposal.Proposal {
	return lt.Must(w.PaySlip(ctx, w.who(from), "carol", amount, ""))(w.t)
}

// fate returns an issue's state, and the heading of each of the bot's comments.
func (w *world) fate(p proposal.Proposal) string {
	parts := []string{"open"}
	if issue := lt.Must(w.Founder.Client.Issue(ctx, p.Number))(w.t); !issue.Open {
		parts[0] = string(issue.Reason)
	}
	for _, body := range w.said(p, "###") {
		parts = append(parts, strings.Join(strings.Fields(strings.Split(body, "\n")[1])[2:], " "))
	}
	return strings.Join(parts, "; ")
}

func (w *world) wantFate(p proposal.Proposal, want string) {
	w.t.Helper()
	if got := w.fate(p); got != want {
		w.t.Errorf("#%d is %q, want %q\n%s", p.Number, got, want, &w.log)
	}
}

func (w *world) wantBlocks(want string) {
	w.t.Helper()
	var got [][]int
	for _, b := range w.audit() {
		got = append(got, nil)
		for _, e := range b.Entries {
			got[len(got)-1] = append(got[len(got)-1], e.Pull)
		}
	}
	if fmt.Sprint(got) != want {
		w.t.Errorf("the blocks hold %v, want %s\n%s", got, want, &w.log)
	}
}

const receipted = "completed; Landed"

func refusedAs(rule string) string { return "not_planned; Refused: `" + rule + "`" }

func operation(name string) func(local.Request) bool {
	return func(r local.Request) bool { return r.Operation == name }
}

func TestALoneSlipCostsEightRequestsAndItsDeploy(t *testing.T) {
	w := slipWorld(t)
	p := w.paySlip("bob", 5)
	const deploy = 3
	if cost := w.cost(w.run); cost.Requests != 8+deploy {
		t.Errorf("it cost %+v\n%s", cost, &w.log)
	}
	if w.wantFate(p, receipted); len(w.said(p, lt.Must(w.Chain())(t).Tip().String())) != 1 {
		t.Error("the receipt does not name the block")
	}
}

func TestThreeHundredSlips(t *testing.T) {
	w := slipWorld(t)
	var posted []proposal.Proposal
	for _, slip := range w.chained("bob", 300) {
		posted = append(posted, w.post("bob", slip.String()))
	}
	began := w.Forge.Now()
	cost := w.cost(w.run)
	for _, p := range posted {
		w.wantFate(p, receipted)
	}
	// A comment that the forge turns away is a write too.
	turnedAway := cost.Writes - 2*300 - strings.Count(w.log.String(), "another sweep starts") - 5
	if t.Logf("%+v in %s", cost, w.Forge.Now().Sub(began)); cost.Requests > 3*300 || turnedAway != 0 || len(w.audit()) != 1 {
		t.Errorf("%d blocks cost %+v, with %d turned away", len(w.audit()), cost, turnedAway)
	}
}

func TestOtherIssuesStartNothing(t *testing.T) {
	w := slipWorld(t)
	w.run()
	question := w.post("bob", "How do I pay?")
	w.say("carol", question, "/approve")
	body := w.post("bob", w.transfer("bob", 5, "").Body)
	if cost := w.cost(w.run); cost.Requests != 0 {
		t.Errorf("they cost %+v", cost)
	}
	mention := w.post("bob", "What is a GITCOIN_SLIP line?")
	w.run()
	for _, p := range []proposal.Proposal{question, body, mention} {
		w.wantFate(p, "open")
	}
	w.wantBlocks("[]")
}

func TestALedgerWithoutSlipsReadsNoIssue(t *testing.T) {
	w := newWorld(t, community.Config{})
	w.ok(w.sweep(step.WorkflowSettle))
	p := w.post("bob", txbody.SlipMark+": transfer")
	for _, workflow := range []string{step.WorkflowSettle, step.WorkflowExpire} {
		if cost := w.cost(func() { w.ok(w.sweep(workflow)) }); cost != (local.Usage{Requests: 1}) {
			t.Errorf("%s cost %+v", workflow, cost)
		}
	}
	w.wantFate(p, "open")
}

func TestBadSlipsLandNothing(t *testing.T) {
	w := slipWorld(t)
	slip := w.chained("bob", 1)[0]
	foreign, late := *slip, *slip
	foreign.LedgerID, late.Expires = "other", w.Forge.Now().Add(-time.Second)
	w.ok(foreign.Sign(w.who("bob").Key))
	w.ok(late.Sign(w.who("bob").Key))
	posted := map[string]proposal.Proposal{
		"signature": w.post("bob", strings.Replace(slip.String(), "carol 1", "carol 9", 1)),
		"expired":   w.post("bob", late.String()),
		"author":    w.post("carol", slip.String()),
		"ledger-id": w.post("bob", foreign.String()),
		"body":      w.post("bob", txbody.SlipMark+": transfer\n"+w.transfer("bob", 5, "").Body),
	}
	asPull := w.transfer("bob", 1, "")
	asPull.Body = slip.String()
	pull := w.open("bob", asPull)
	w.run()
	for rule, p := range posted {
		if got := w.fate(p); !strings.HasPrefix(got, strings.TrimSuffix(refusedAs(rule), "`")) || strings.Count(got, ";") != 1 {
			t.Errorf("%s: %s", rule, got)
		}
	}
	w.want(pull, refused)
	w.wantBlocks("[]")
}

func TestAReplayIsNeverToldToPayAgain(t *testing.T) {
	w := slipWorld(t)
	slips := w.chained("bob", 2)
	w.post("bob", slips[0].String())
	w.post("bob", slips[1].String())
	w.run()
	for _, wait := range []time.Duration{time.Hour, 100 * time.Hour} {
		w.Forge.Advance(wait)
		again := w.post("bob", slips[1].String())
		w.run()
		w.wantFate(again, "not_planned; Paid already")
	}
	w.wantBlocks("[[1 2]]")
}

func TestASlipAndAPullRequestForOneCoin(t *testing.T) {
	w := slipWorld(t)
	first, second := w.pay("bob", "carol", 5), w.paySlip("bob", 6)
	third, fourth := w.paySlip("alice", 7), w.pay("alice", "carol", 8)
	w.approve("bob", first)
	w.approve("alice", fourth)
	w.ok(w.sweep(step.WorkflowSettle))
	w.wantBlocks("[[1 3]]")
	w.wantFate(second, refusedAs("input-spent"))
	w.wantFate(third, receipted)
	w.want(fourth, refused)
}

func TestASlipIsVotedOnInComments(t *testing.T) {
	w := slipWorld(t)
	p := lt.Must(w.RegisterSlip(ctx, w.who("dave")))(t)
	w.run()
	w.say("mallory", p, "/approve")
	w.run()
	if w.wantFate(p, "open; Valid registration"); len(w.said(p, "does not count")) != 1 {
		t.Error("a stranger's vote got no answer")
	}
	w.say("alice", p, "/approve")
	w.run()
	w.wantFate(p, "completed; Valid registration; Landed")
}

func TestAnEarlySlipWaitsAndSaysSoOnce(t *testing.T) {
	w := slipWorld(t)
	slips := w.chained("bob", 3)
	third, second := w.post("bob", slips[2].String()), w.post("bob", slips[1].String())
	w.run()
	w.say("carol", third, "Any news?")
	w.run()
	w.ok(w.sweep(step.WorkflowSettle))
	w.post("bob", slips[0].String())
	w.run()
	w.wantBlocks("[[3 2 1]]")
	for _, p := range []proposal.Proposal{second, third} {
		w.wantFate(p, "completed; Waiting for an earlier slip; Landed")
	}
}

func TestAnExpiredSlipIsAnsweredOnce(t *testing.T) {
	for first, second := range map[string]string{step.WorkflowExpire: step.WorkflowSettle, step.WorkflowSettle: step.WorkflowExpire} {
		for _, racing := range []bool{false, true} {
			w := slipWorld(t)
			p := w.post("bob", w.chained("bob", 2)[1].String())
			w.Forge.Advance(49 * time.Hour)
			if racing {
				w.afterList(func() { w.start(second) })
			}
			w.ok(w.sweep(first))
			w.wantFate(p, refusedAs("expired"))
		}
	}
}

// start runs one job, whatever else is running.
func (w *world) start(workflow string) {
	w.ok(w.runner.Run(ctx, local.Event{Name: "schedule", Workflow: workflow, Repository: w.Repository, Ref: "refs/heads/main"}))
}

// afterList runs an act once a job has listed the issues, and before it hears of them.
func (w *world) afterList(act func()) {
	w.runner.Before = func(s *step.Step) {
		s.Log, s.Forge = &w.log, lateList{s.Forge, act}
		w.runner.Before = func(s *step.Step) { s.Log = &w.log }
	}
}

type lateList struct {
	forge.Forge
	act func()
}

func (l lateList) RecentIssues(ctx context.Context, since time.Time) ([]forge.Issue, int, error) {
	defer l.act()
	return l.Forge.RecentIssues(ctx, since)
}

func TestRacingSweepsAnswerOnce(t *testing.T) {
	w := slipWorld(t)
	bad := w.post("bob", txbody.SlipMark+": transfer")
	w.afterList(func() { w.start(step.WorkflowSettle) })
	w.run()
	w.wantFate(bad, refusedAs("body"))

	good := w.paySlip("bob", 5)
	w.once(operation("issues/create-comment"), func() *faults.Fault { w.start(step.WorkflowSettle); return nil })
	w.run()
	w.wantFate(good, receipted)
}

func TestASlipThatChangesBeforeThePush(t *testing.T) {
	for name, c := range map[string]struct {
		act          func(*world, proposal.Proposal)
		blocks, fate string
	}{
		"closed": {func(w *world, p proposal.Proposal) { w.ok(w.Close(ctx, w.who("bob"), p)) }, "[[2]]", "not_planned"},
		"deleted": {func(w *world, p proposal.Proposal) {
			w.ok(w.Forge.DeleteIssue(w.Founder.Token, w.Repository, p.Number))
		}, "[[2]]", ""},
		"cancelled": {func(w *world, p proposal.Proposal) { w.say("bob", p, "/approve cancel") }, "[[2]]", refusedAs("withdrawn")},
		"edited":    {func(w *world, p proposal.Proposal) { w.ok(w.Edit(ctx, w.who("bob"), p.Number, w.chained("bob", 1)[0])) }, "[[2] [1]]", receipted},
		"talked of": {func(w *world, p proposal.Proposal) { w.say("mallory", p, "/approve cancel") }, "[[1 2]]", receipted},
	} {
		t.Run(name, func(t *testing.T) {
			w := slipWorld(t)
			p := w.paySlip("bob", 5)
			w.paySlip("alice", 6)
			w.once(operation("repos/create-commit-status"), func() *faults.Fault { c.act(w, p); return nil })
			w.run()
			if w.wantBlocks(c.blocks); c.fate != "" {
				w.wantFate(p, c.fate)
			}
		})
	}
}

func TestAPullRequestClosedDuringASlowRequestDoesNotLand(t *testing.T) {
	w := newWorld(t, community.Config{})
	p := w.pay("bob", "carol", 5)
	w.approve("bob", p)
	w.once(operation("repos/create-commit-status"), func() *faults.Fault {
		w.Forge.Advance(time.Minute)
		w.ok(w.Close(ctx, w.who("bob"), p))
		return nil
	})
	w.ok(w.sweep(step.WorkflowSettle))
	w.wantBlocks("[]")
}

func TestARefusedSlipLandsOnlyIfItIsReopened(t *testing.T) {
	w := slipWorld(t)
	lt.Must(w.PaySlip(ctx, w.Founder, "dave", 5, ""))(t)
	w.run()
	// The run refuses it, since dave has no key yet, and cannot close it.
	p := w.paySlip("dave", 1)
	w.once(operation("issues/update"), func() *faults.Fault { return &faults.Fault{Status: 422} })
	w.run()
	w.wantFate(p, "open; Refused: `no-key`")
	joins := lt.Must(w.RegisterSlip(ctx, w.who("dave")))(t)
	w.approve("alice", joins)
	w.approve("bob", joins)
	w.run()
	w.wantFate(p, refusedAs("no-key"))
	w.ok(w.Founder.Client.ReopenIssue(ctx, p.Number))
	w.run()
	w.wantFate(p, "completed; Refused: `no-key`; Landed")
}

// pile leaves issues open, each of an account with no key.
func (w *world) pile(n int, body string) {
	for i := range n {
		w.post(fmt.Sprint("stranger", i%3), body)
	}
}

func TestAPileOfIssuesStarvesNobody(t *testing.T) {
	w := slipWorld(t)
	bobs, alices := w.chained("bob", 2), w.chained("alice", 2)
	waits, deleted := w.post("bob", bobs[1].String()), w.post("alice", alices[1].String())
	w.pile(1000, "spam")
	w.pile(1000, txbody.SlipMark+": transfer")
	w.Forge.Advance(time.Hour)
	first := w.cost(w.run)
	w.ok(w.Forge.DeleteIssue(w.Founder.Token, w.Repository, deleted.Number))
	w.ok(w.sweep(step.WorkflowSettle)) // answers the junk that the backlog has
	idle := w.cost(func() { w.ok(w.sweep(step.WorkflowSettle)) })
	bob, alice := w.post("bob", bobs[0].String()), w.post("alice", alices[0].String())
	busy := w.cost(w.run)
	w.wantBlocks(fmt.Sprint([][]int{{bob.Number, alice.Number, waits.Number}}))
	w.wantFate(waits, "completed; Waiting for an earlier slip; Landed")
	if t.Logf("%d, %d and %d requests", first.Requests, idle.Requests, busy.Requests); first.Requests > 150 || idle.Requests > 3 || busy.Requests > 25 {
		t.Errorf("too many\n%s", &w.log)
	}
}
