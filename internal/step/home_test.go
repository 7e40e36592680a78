package step_test

import (
	"context"
	"strings"
	"testing"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/sandbox/community"
	"github.com/gitcoin/gitcoin/internal/sandbox/local"
	"github.com/gitcoin/gitcoin/internal/step"
	"github.com/gitcoin/gitcoin/internal/step/state"
	"github.com/gitcoin/gitcoin/internal/step/tip"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

const (
	newHome  = "https://new.example/alice/ledger"
	sentAway = "The ledger lives elsewhere"
)

func (w *world) policy() ledger.Policy { return lt.Must(lt.Must(w.Chain())(w.t).State())(w.t).Policy }

func (w *world) postSigned(login string, content txbody.Slip) proposal.Proposal {
	return lt.Must(w.Post(ctx, w.who(login), lt.Must(w.Sign(w.who(login), content))(w.t)))(w.t)
}

// move posts a move, and has it described and approved.
func (w *world) move(to ledger.Forge) proposal.Proposal {
	p := w.postSigned("alice", draft.PolicySlip("alice", w.policy().MovedTo(to, newHome)))
	w.run()
	if len(w.said(p, "It moves the ledger to "+newHome)) != 1 {
		w.t.Errorf("the move is described as %q", w.said(p, ""))
	}
	w.approve("bob", p)
	return p
}

func TestTheOldHomeLandsNothingAfterTheMove(t *testing.T) {
	for _, to := range []ledger.Forge{ledger.GitHub, ledger.Gitea} {
		w := slipWorld(t)
		earlier := w.paySlip("bob", 5)
		move := w.move(to)
		// These are open in the sweep that lands the move, and the first is valid after it.
		late, pull := w.postSigned("carol", txbody.Slip{Kind: txbody.SlipBind, From: "carol", Account: "carol"}), w.pay("bob", "carol", 1)
		w.ok(w.sweep(step.WorkflowSettle))
		w.wantFate(earlier, receipted)
		w.wantFate(move, "completed; Valid change of policy; Landed")
		w.wantFate(late, "not_planned; "+sentAway)
		if r := lt.Must(w.Review(ctx, w.Founder, move.Number))(t); !r.Landed {
			t.Errorf("the move is not known to have landed: %+v", r.Refusal)
		}

		next := w.change("carol", "notes.txt", "x")
		w.run()
		w.Forge.Advance(2 * w.policy().Expiry())
		w.ok(w.sweep(step.WorkflowExpire))
		w.ok(w.sweep(step.WorkflowSettle))
		for _, p := range []proposal.Proposal{pull, next} {
			if w.want(p, "open"); len(w.said(p, newHome)) != 1 || len(w.said(p, "")) != 1 {
				t.Errorf("#%d was told %q", p.Number, w.said(p, ""))
			}
		}
		w.wantBlocks("[[1] [2]]")
	}
}

// rehoused is the same forge under another address.
type rehoused struct{ forge.Forge }

func (r rehoused) Repository(ctx context.Context) (forge.Repository, error) {
	repo, err := r.Forge.Repository(ctx)
	repo.URL = newHome
	return repo, err
}

func TestTheNewHomeTakesNoOldNumberForItsOwn(t *testing.T) {
	w := slipWorld(t)
	slip, pull := w.paySlip("bob", 5), w.pay("alice", "carol", 1)
	w.approve("alice", pull)
	w.move(ledger.GitHub)
	w.run()

	// Here #1 and #2 stand for whatever the new home gives those numbers to, and its notes start empty.
	w.runner.Before = func(s *step.Step) { s.Log, s.Forge = &w.log, rehoused{s.Forge} }
	w.ok(w.Forge.UpdateRef(w.Founder.Token, w.Repository, state.NotesRef, lt.Must(w.Forge.Ref(w.Repository, state.NotesRef))(t), ""))
	for _, c := range w.comments(pull) {
		w.ok(w.Forge.DeleteComment(w.Founder.Token, w.Repository, c.ID))
	}
	w.ok(w.who("bob").Client.EditIssue(ctx, slip.Number, "Other", txbody.SlipMark+": transfer"))
	w.ok(w.who("bob").Client.ReopenIssue(ctx, slip.Number))
	bind := w.postSigned("carol", txbody.Slip{Kind: txbody.SlipBind, From: "carol", Account: "carol"})
	claim := w.post("bob", lt.Must(w.Sign(w.who("dave"), txbody.Slip{Kind: txbody.SlipRecover, From: "bob", Key: w.who("dave").PublicKey()}))(t).String())
	w.run()
	if w.wantFate(bind, receipted); len(w.said(bind, "now belongs to the account `carol`")) != 1 || len(w.said(claim, "Nothing shows that this is the `bob`")) != 1 {
		t.Errorf("they were told %q and %q", w.said(bind, ""), w.said(claim, ""))
	}
	if len(w.comments(pull)) != 0 || len(w.said(slip, "has changed nothing in the ledger")) != 1 {
		t.Errorf("old numbers were told %q and %q", w.said(pull, ""), w.said(slip, ""))
	}
}

func TestAForgedMoveRaisesTheAlarm(t *testing.T) {
	w := slipWorld(t)
	w.letFounderPush()
	w.pushAsFounder(ledger.PolicyPath, string(ledger.FormatPolicy(w.policy().MovedTo(ledger.Gitea, newHome))))
	if err := w.sweep(step.WorkflowSettle); err == nil || len(lt.Must(w.Founder.Client.OpenIssues(ctx))(t)) != 1 {
		t.Errorf("it ended with %v\n%s", err, &w.log)
	}
}

func TestAMirrorPreparesNoTip(t *testing.T) {
	w := newWorldWith(t, community.Config{Policy: func(p *ledger.Policy) { lt.Slips(p); p.Home = newHome }}, brief)
	jar := w.jar()
	bot := lt.Must(w.Forge.Client(lt.Must(w.Forge.JobToken(w.Repository, local.Permissions{"issues": local.Write}))(t), w.Repository))(t)
	p := w.post("bob", "It is broken")
	w.say("alice", p, "/tip 5")
	thread := tip.Thread{Number: p.Number, URL: p.URL, Author: p.Author, Comment: w.comments(p)[0].ID}
	w.ok(tip.Answer(ctx, (&step.Step{Log: &w.log}).Use(bot), thread, jar))
	if said := w.said(p, ""); len(said) != 1 || !strings.Contains(said[0], sentAway) {
		t.Errorf("it was told %q", said)
	}
}

func TestAMirrorLandsNothing(t *testing.T) {
	w := newWorldWith(t, community.Config{Policy: func(p *ledger.Policy) { lt.Slips(p); p.Home = newHome }}, brief)
	p := w.paySlip("bob", 5)
	w.run()
	w.wantFate(p, "not_planned; "+sentAway)
	if w.wantBlocks("[]"); !strings.Contains(w.log.String(), "the ledger lives on "+newHome) {
		t.Error(&w.log)
	}
}
