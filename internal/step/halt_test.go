package step_test

import (
	"strings"
	"testing"

	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/dev/faults"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/sandbox/community"
	"github.com/gitcoin/gitcoin/internal/sandbox/local"
	"github.com/gitcoin/gitcoin/internal/step"
	"github.com/gitcoin/gitcoin/internal/step/state"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

// issues returns those that the bot has opened, in any state.
func (w *world) issues() []forge.Issue {
	return lt.Must(w.Founder.Client.IssuesBy(ctx, forge.GitHub.Bot.Login))(w.t)
}

func (w *world) halts() {
	w.t.Helper()
	if err := w.sweep(step.WorkflowSettle); err == nil || !strings.Contains(err.Error(), "fails the audit") || !strings.Contains(hint.Of(err), "gitcoin repair") {
		w.t.Fatalf("the run ends with %v\n%s", err, &w.log)
	}
}

func (w *world) proposeRepair(login string) proposal.Proposal {
	tip := lt.Must(w.Chain())(w.t).Tip()
	repair := lt.Must(audit.NewRepair(ctx, w.Repo, audit.Options{Tip: tip}, w.Author(w.who(login))))(w.t)
	return lt.Must(w.OpenHead(ctx, w.who(login), repair.Commit, draft.Draft{Title: "Repair"}))(w.t)
}

func TestAFailedHistoryStopsSettleUntilItIsRepaired(t *testing.T) {
	// The second leaves a state that cannot even be read.
	for _, path := range []string{"utxo/stray.json", ledger.PolicyPath} {
		w := newWorld(t, community.Config{})
		w.letFounderPush()
		w.approved("bob")
		w.run()
		p := w.approved("carol")[0]
		w.pushAsFounder(path, "{")
		bad, builds := w.ref("refs/heads/main"), w.pages
		w.halts()
		w.pushAsFounder("README.md", "more")
		stale := w.proposeRepair("dave")
		w.pushAsFounder("README.md", "and more")
		for _, e := range w.Forge.Events() {
			w.ok(w.runner.Run(ctx, e))
		}
		w.want(stale, refused)
		w.halts()
		issues := w.issues()
		if len(issues) != 1 || !issues[0].Open || !strings.Contains(issues[0].Body, "@alice: the commit "+bad) || w.now(p).Merged || w.pages != builds+2 {
			t.Fatalf("%d builds of the site, and the issues %+v", w.pages-builds, issues)
		}

		// Neither closing the issue nor losing the notes lifts the stop, or makes a second issue.
		w.ok(w.Founder.Client.CloseIssue(ctx, issues[0].Number, forge.NotPlanned))
		w.ok(w.Forge.UpdateRef(w.Founder.Token, w.Repository, state.NotesRef, w.ref(state.NotesRef), ""))
		if w.halts(); len(w.issues()) != 1 || !w.issues()[0].Open {
			t.Fatalf("%+v", w.issues())
		}

		repair := w.proposeRepair("dave")
		w.run()
		w.want(repair, "merged")
		w.want(p, "merged")
		if issues = w.issues(); len(issues) != 1 || issues[0].Reason != forge.Completed {
			t.Errorf("%+v", issues)
		}
		if r := lt.Must(audit.Run(ctx, w.Repo, audit.Options{Tip: lt.Must(w.Chain())(t).Tip()}))(t); !r.Valid || r.Transfers != 2 {
			t.Errorf("%+v", r)
		}
	}
}

func TestAHistoryThatFailsUnderABlockGetsNone(t *testing.T) {
	w := newWorldWith(t, community.Config{}, brief)
	w.letFounderPush()
	p := w.approved("bob")[0]
	w.once(pushToMain, func() *faults.Fault { w.pushAsFounder("genesis/more", "x"); return nil })
	if w.halts(); w.now(p).Merged {
		t.Error("it landed")
	}
}

func TestAnUnclearAnswerMakesNoSecondIssue(t *testing.T) {
	w := newWorldWith(t, community.Config{}, brief)
	w.letFounderPush()
	good := w.ref("refs/heads/main")
	w.ok(w.sweep(step.WorkflowSettle))
	lookalike := lt.Must(w.who("dave").Client.OpenIssue(ctx, "x", "<!-- gitcoin:halted x -->"))(t)
	w.pushAsFounder("utxo/stray.json", "{")
	w.once(func(r local.Request) bool { return r.Operation == "issues/create" }, func() *faults.Fault { return &faults.Fault{Status: 502, After: true} })
	if w.halts(); len(w.issues()) != 1 {
		t.Fatalf("%+v", w.issues())
	}

	// Mended by force, and then broken anew before any sweep has seen that.
	w.ok(w.Founder.Client.Protect(ctx, community.Branch, forge.Protection{AllowForcePush: true}))
	rewind := func() {
		w.ok(w.Forge.UpdateRef(w.Founder.Token, w.Repository, "refs/heads/main", w.ref("refs/heads/main"), good))
	}
	rewind()
	w.pushAsFounder("utxo/other.json", "{")
	if w.halts(); len(w.issues()) != 1 || !strings.Contains(w.issues()[0].Body, w.ref("refs/heads/main")) {
		t.Fatalf("%+v", w.issues())
	}
	rewind()
	if w.ok(w.sweep(step.WorkflowSettle)); w.issues()[0].Open || !lt.Must(w.Founder.Client.Issue(ctx, lookalike.Number))(t).Open {
		t.Errorf("%+v", w.issues())
	}
}

// firstGrants is what the workflow files of the first release allow.
var firstGrants = map[string]local.Permissions{
	step.WorkflowValidate:  {"contents": local.Read, "pull-requests": local.Write, "statuses": local.Write},
	step.WorkflowConsensus: {"contents": local.Read, "pull-requests": local.Write, "statuses": local.Write, "actions": local.Write},
	step.WorkflowSettle:    {"contents": local.Write, "pull-requests": local.Write, "statuses": local.Write, "actions": local.Write},
	step.WorkflowExpire:    {"contents": local.Read, "pull-requests": local.Write},
	step.WorkflowPages:     {"contents": local.Read},
}

func TestTheFirstWorkflowFilesStillRunALedger(t *testing.T) {
	w := newWorldWith(t, community.Config{}, brief)
	w.runner.Grants = firstGrants
	w.letFounderPush()
	late := w.pay("carol", "bob", 1)
	p := w.approved("bob")[0]
	w.run()
	w.want(p, "merged")
	w.Forge.Advance(ledger.DefaultPolicy().Expiry())
	w.ok(w.sweep(step.WorkflowExpire))
	w.want(late, "closed tx-expired success pending")

	p = w.approved("bob")[0]
	w.pushAsFounder("utxo/stray.json", "{")
	if w.halts(); len(w.issues()) != 0 || w.now(p).Merged {
		t.Errorf("%+v", w.issues())
	}
	w.say("dave", w.proposeRepair("dave"), "/approve")
	w.run()
	w.want(p, "merged")
}
