package step_test

import (
	"fmt"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/gitcoin/gitcoin/internal/dev/faults"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/ledger/vote"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/sandbox/community"
	"github.com/gitcoin/gitcoin/internal/sandbox/local"
	"github.com/gitcoin/gitcoin/internal/step"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

func TestAVerdictIsSaidOnceForEachRevision(t *testing.T) {
	w := newWorld(t, community.Config{})
	var summary string
	w.runner.Before = func(s *step.Step) { s.Summary = func(m string) error { summary = m; return nil } }
	p := w.pay("bob", "carol", 50)
	events := w.Forge.Events()
	twice := func() {
		for _, e := range events {
			w.ok(w.runner.Run(ctx, e))
		}
	}
	twice()
	w.want(p, waiting)
	id := lt.Must(w.Review(ctx, w.Founder, p.Number))(t).Verdict.ID.String()
	for _, words := range []string{"`bob` pays **50 GTC**", "950 GTC back", "approval of** @bob, by 2026-01-07 12:00 UTC", id} {
		if len(w.said(p, words)) != 1 || !strings.Contains(summary, words) {
			t.Errorf("%q is not in the comment and the summary:\n%s", words, summary)
		}
	}
	if cost := w.cost(twice); cost.Writes != 0 {
		t.Errorf("a doubled event wrote %d times", cost.Writes)
	}

	w.ok(w.who("bob").Client.EditPull(ctx, p.Number, p.Subject, strings.Replace(p.Body, "AMOUNT: 50", "AMOUNT: 51", 1)))
	w.run()
	w.want(p, refused)
	w.say("bob", p, "/approve")
	w.say("bob", p, "why?")
	w.run()
	if len(w.said(p, "Refused: `signature`")) != 1 || len(w.said(p, "What to do")) != 1 || len(w.said(p, "does not count: the proposal is refused")) != 1 {
		t.Errorf("%q", w.said(p, ""))
	}

	w.ok(w.who("bob").Client.EditPull(ctx, p.Number, p.Subject, strings.ReplaceAll(p.Body, "\n", "\r\n")))
	w.approve("bob", p)
	w.run()
	w.want(p, "merged")
	for _, body := range w.said(p, "") {
		if vote.IsAttempt(body) {
			t.Errorf("the bot's own words would be a vote: %q", body)
		}
	}
}

func TestVotesDoNotSurviveAChange(t *testing.T) {
	for name, change := range map[string]func(w *world, p proposal.Proposal){
		"edited": func(w *world, p proposal.Proposal) {
			w.ok(w.who("bob").Client.EditPull(ctx, p.Number, p.Subject, w.transfer("bob", 50, "now with a memo").Body))
		},
		"pushed, and dated before the vote": func(w *world, p proposal.Proposal) {
			d, by := w.transfer("bob", 900, ""), w.Author(w.who("bob"))
			by.When = lt.Start.Add(-time.Hour)
			w.ok(w.Push(w.who("bob"), p, lt.Must(lt.Must(w.Chain())(t).Propose(d.Edits, by, d.Message()))(t)))
			w.ok(w.who("bob").Client.EditPull(ctx, p.Number, p.Subject, d.Body))
		},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t, community.Config{})
			p := w.pay("bob", "carol", 50)
			w.run()
			w.say("bob", p, "/approve")
			w.approve("bob", p)
			change(w, p)
			// No event tells of the change, so the old request is still the latest.
			for range 2 {
				w.ok(w.sweep(step.WorkflowSettle))
				w.want(p, waiting)
			}
			if got := w.said(p, "does not count"); len(got) != 1 || strings.Count(got[0], "\n- ") != 2 {
				t.Errorf("%q", got)
			}
		})
	}
}

func TestOneHeadDoesNotShareAVerdict(t *testing.T) {
	w := newWorld(t, community.Config{})
	d := w.transfer("bob", 50, "")
	good := w.open("bob", d)
	head := lt.Must(object.ParseID(good.Head))(t)
	stolen := lt.Must(w.OpenHead(ctx, w.who("carol"), head, d))(t)
	bad := lt.Must(w.OpenHead(ctx, w.who("bob"), head, draft.Draft{Title: "x", Body: "no signature"}))(t)
	w.say("carol", stolen, "/approve")
	w.say("bob", bad, "/approve")
	w.run()
	// Not even statuses that are all green land them.
	for _, name := range []string{step.StatusValidate, step.StatusConsensus} {
		w.ok(w.Founder.Client.SetStatus(ctx, good.Head, forge.Status{Context: name, State: forge.Success}))
	}
	w.ok(w.sweep(step.WorkflowSettle))
	if got := fmt.Sprint(w.now(good).Labels, w.now(stolen).Labels, w.now(bad).Labels); got != "[tx-valid] [tx-invalid] [tx-invalid]" || len(w.audit()) != 0 {
		t.Fatalf("labels %s, and %d blocks", got, len(w.audit()))
	}
	w.approve("bob", good)
	w.run()
	if blocks := w.audit(); len(blocks) != 1 || len(blocks[0].Entries) != 1 || blocks[0].Entries[0].Pull != good.Number {
		t.Errorf("%+v", blocks)
	}
}

func TestAnotherBaseIsNoProposal(t *testing.T) {
	w := newWorld(t, community.Config{})
	lt.Must(w.Forge.Commit(w.Founder.Token, w.Repository, "side", "x", map[string][]byte{"a": []byte("x")}))(t)
	p := w.pay("bob", "carol", 50)
	w.run()
	w.ok(w.Forge.Retarget(w.who("bob").Token, w.Repository, p.Number, "side"))
	w.approve("bob", p)
	w.run()
	w.ok(w.sweep(step.WorkflowSettle))
	w.want(p, "open success pending")
	w.ok(w.Forge.Retarget(w.who("bob").Token, w.Repository, p.Number, community.Branch))
	w.ok(w.sweep(step.WorkflowSettle))
	w.want(p, "merged")
}

func TestAnOutageNeverMakesATransferInvalid(t *testing.T) {
	for _, fault := range []faults.Fault{{Status: 500}, {}, {Status: 403}, {Status: 429, RetryAfter: time.Hour}, {Status: 403, Exhausted: true, RetryAfter: time.Hour}} {
		w := newWorld(t, community.Config{})
		p := w.pay("bob", "carol", 50)
		event := w.Forge.Events()
		// The first n requests are answered, and then none.
		for n, failed := 0, true; failed; n++ {
			left := n
			faults.OnRequest(w.Forge, func(r local.Request) *faults.Fault {
				if left--; r.Job && left < 0 {
					return &fault
				}
				return nil
			})
			if failed = w.runner.Run(ctx, event[len(event)-1]) != nil; n == 0 && !failed {
				t.Fatalf("%+v was taken for success", fault)
			}
		}
		faults.OnRequest(w.Forge, nil)
		if w.want(p, waiting); len(w.said(p, "")) != 1 || len(w.said(p, "Refused")) != 0 {
			t.Errorf("%+v: %q", fault, w.said(p, ""))
		}
	}
}

func TestAStrangersTextStaysText(t *testing.T) {
	w := newWorld(t, community.Config{})
	const text = "@everyone ` | <!-- --> ``</table> ::error::x ##[error]y \x1b[2J\u2028::stop-commands::z"
	pulls := []proposal.Proposal{
		w.open("bob", w.transfer("bob", 1, text)),
		w.change("dave", "a\n::error::"+strings.ReplaceAll(text, "/", ""), "x"),
		w.change("dave", "genesis/\n"+text, "x"),
	}
	w.run()
	span := regexp.MustCompile("``` .*? ```|`[^`\n]*`")
	for _, p := range pulls {
		_, body, _ := strings.Cut(w.said(p, "everyone")[0], "\n")
		if outside := span.ReplaceAllString(body, ""); strings.ContainsAny(outside, "<`") || strings.Contains(outside, "everyone") || strings.Contains(body, "\x1b") {
			t.Errorf("outside the code spans: %s", outside)
		}
	}
	if log := w.log.String(); regexp.MustCompile(`(?m)^\s*::|##\[|\x1b`).MatchString(log) || !strings.Contains(log, "everyone") {
		t.Errorf("the log: %q", log)
	}
}

func TestTheLargestCommentFits(t *testing.T) {
	w := newWorld(t, community.Config{})
	var payments []txbody.Payment
	for i := range txbody.MaxPayments {
		payments = append(payments, txbody.Payment{To: fmt.Sprint("u", i), Amount: 1, Memo: strings.Repeat("\u202e", 100)})
	}
	p := w.open("bob", lt.Must(w.Transfer(w.who("bob"), payments...))(t))
	w.run()
	if w.want(p, waiting); len(w.said(p, "460 more")) != 1 {
		t.Error("the comment does not say what it left out")
	}
}

func TestVotesAreCountedOverAllPages(t *testing.T) {
	w := newWorldWith(t, community.Config{Policy: byHand}, local.Options{Brief: true})
	p := w.register("dave")
	w.run()
	w.say("gone", p, "/approve")
	w.ok(w.Forge.DeleteUser("gone"))
	for range 248 {
		w.say("dave", p, "any news?")
	}
	w.Forge.Events()
	w.say("bob", p, "/approve")
	w.run()
	if w.want(p, passed); len(w.said(p, "")) != 1 {
		t.Errorf("%q", w.said(p, ""))
	}
	all := w.comments(p)
	w.ok(w.Forge.DeleteComment(w.who("bob").Token, w.Repository, all[len(all)-1].ID))
	w.run()
	w.want(p, waiting)

	w.say("bob", p, "no")
	w.run()
	all = w.comments(p)
	w.ok(w.Forge.EditComment(w.Founder.Token, w.Repository, all[len(all)-1].ID, "/approve"))
	w.run()
	w.say("dave", p, "and now?")
	w.run()
	if w.want(p, waiting); len(w.said(p, "it was edited")) != 1 {
		t.Errorf("%q", w.said(p, ""))
	}
}

func TestAMaintainerMerges(t *testing.T) {
	for _, method := range []local.MergeMethod{local.MergeCommit, local.Squash, local.Rebase} {
		w := newWorld(t, community.Config{Policy: byHand})
		merge := func(p proposal.Proposal) error { return w.Forge.Merge(w.Founder.Token, w.Repository, p.Number, method) }
		first, rival := w.open("bob", w.transfer("bob", 50, strings.Repeat("a long memo, ", 9)+"wrapped")), w.pay("bob", "alice", 60)
		other, newcomer := w.pay("carol", "bob", 1), w.register("dave")
		w.run()
		if merge(first) == nil {
			t.Fatal("merged with no approval")
		}
		w.say("bob", first, "/approve")
		w.say("carol", other, "/approve")
		w.approve("bob", rival, newcomer)
		w.run()
		w.ok(w.sweep(step.WorkflowSettle))
		w.want(first, passed)
		w.ok(merge(first))
		if merge(rival) == nil {
			t.Fatal("a double spend was merged")
		}
		for login, p := range map[string]proposal.Proposal{"carol": other, "dave": newcomer} {
			w.ok(w.Forge.UpdateBranch(w.who(login).Token, w.Repository, p.Number))
			w.run()
			w.want(p, passed)
			w.ok(merge(p))
		}
		w.ok(w.sweep(step.WorkflowSettle))
		if w.want(rival, refused); len(w.audit()) != 3 {
			t.Errorf("%s: %d blocks", method, len(w.audit()))
		}
	}
}

func TestExpiry(t *testing.T) {
	w := newWorldWith(t, community.Config{Policy: byHand}, local.Options{Brief: true})
	for i := range 100 {
		w.change("dave", "a", fmt.Sprint(i))
	}
	idle, late, approved, newcomer := w.pay("bob", "carol", 1), w.pay("bob", "carol", 2), w.pay("carol", "bob", 1), w.register("erin")
	invalid := w.open("carol", w.transfer("bob", 3, ""))
	w.approve("carol", approved)
	w.Forge.Advance(47 * time.Hour)
	young := w.pay("alice", "bob", 1)
	if cost := w.cost(func() { w.ok(w.sweep(step.WorkflowExpire)) }); cost.Writes != 0 {
		t.Errorf("%d writes before the time", cost.Writes)
	}
	w.Forge.Advance(time.Hour)
	w.approve("bob", late)
	w.once(func(r local.Request) bool { return r.Operation == "issues/create-comment" }, func() *faults.Fault { return &faults.Fault{Status: 502, After: true} })
	if w.sweep(step.WorkflowExpire) == nil {
		t.Error("the fault went unreported")
	}
	w.ok(w.sweep(step.WorkflowExpire))
	for _, p := range []proposal.Proposal{idle, late, invalid, approved} {
		if w.want(p, "closed tx-expired failure"); len(w.said(p, "48 hours")) != 1 {
			t.Errorf("#%d: %q", p.Number, w.said(p, ""))
		}
	}
	for _, p := range []proposal.Proposal{newcomer, young} {
		w.want(p, "open")
	}
	if cost := w.cost(func() { w.ok(w.sweep(step.WorkflowExpire)) }); cost.Writes != 0 {
		t.Errorf("a second run wrote %d times", cost.Writes)
	}
}

func TestADryRunWritesNothing(t *testing.T) {
	w := newWorld(t, community.Config{})
	w.runner.Before = func(s *step.Step) { s.Log = &w.log; s.DryRun() }
	w.pay("carol", "bob", 1)
	w.Forge.Advance(49 * time.Hour)
	w.approve("bob", w.pay("bob", "carol", 1))
	cost := w.cost(func() {
		w.run()
		w.ok(w.sweep(step.WorkflowSettle))
		w.ok(w.sweep(step.WorkflowExpire))
	})
	for _, words := range []string{"would comment on #2", "would start settle.yml", "to refs/heads/main", "would close #1"} {
		if cost.Writes+cost.Pushes != 0 || !strings.Contains(w.log.String(), words) {
			t.Errorf("%+v, want %q in:\n%s", cost, words, &w.log)
		}
	}
}

func TestNothingHappensBeforeTheGenesis(t *testing.T) {
	w := newWorld(t, community.Config{})
	w.Repository, w.runner.Repository = "alice/tools", "alice/tools"
	w.ok(w.Forge.CreateRepository(w.Repository, local.RepositoryOptions{Private: true}))
	w.pushAsFounder("validators/pubkeys.json", "REPLACE_ME")
	w.pushAsFounder("utxo/.gitkeep", "\n")
	lt.Must(w.Forge.Commit(w.Founder.Token, w.Repository, "fix", "x", map[string][]byte{"a": []byte("x")}))(t)
	client := lt.Must(w.Forge.Client(w.Founder.Token, w.Repository))(t)
	p := lt.Must(client.OpenPull(ctx, forge.NewPull{Title: "x", HeadOwner: "alice", HeadBranch: "fix", BaseBranch: "main"}))(t)
	w.ok(client.Comment(ctx, p.Number, "/approve"))
	cost := w.cost(func() {
		w.run()
		w.ok(w.sweep(step.WorkflowSettle))
		w.ok(w.sweep(step.WorkflowExpire))
	})
	if cost.Writes+cost.Pushes != 0 || strings.Count(w.log.String(), "holds no coin yet") != 4 {
		t.Errorf("%+v\n%s", cost, &w.log)
	}
}
