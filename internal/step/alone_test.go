package step_test

import (
	"context"
	"strings"
	"testing"
	"time"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/sandbox/local"
	"github.com/gitcoin/gitcoin/internal/step"
)

// bare is a forge that, as Gitea, starts no run, names no quota, and tells only
// of a single issue that it was reopened.
type bare struct {
	forge.Forge
	bot forge.User
}

func (b bare) Traits() forge.Traits {
	t := b.Forge.Traits()
	if t.PostsPerHour = 0; b.bot.ID != 0 {
		t.Bot, t.BotReserved = b.bot, false
	}
	return t
}

func (b bare) RecentIssues(ctx context.Context, since time.Time) ([]forge.Issue, int, error) {
	issues, pulls, err := b.Forge.RecentIssues(ctx, since)
	for i := range issues {
		issues[i].Reopened = false
	}
	return issues, pulls, err
}

func aloneWorld(t *testing.T) *world {
	w := slipWorld(t)
	w.runner.Before = func(s *step.Step) { s.Use(bare{Forge: s.Forge}).Log = &w.log }
	return w
}

// cron runs settle once, with no event before it or after it.
func (w *world) cron() {
	w.Forge.Advance(time.Minute)
	w.start(step.WorkflowSettle)
}

func TestSettleAloneDoesAllTheWork(t *testing.T) {
	w := aloneWorld(t)
	paid, stale, joins := w.pay("alice", "bob", 1), w.pay("carol", "bob", 1), w.register("dave")
	w.approve("alice", paid)
	var slips []forge.Pull
	for _, slip := range w.chained("bob", 130) { // more than one sweep answers
		slips = append(slips, w.post("bob", slip.String()))
	}
	w.cron()
	w.want(paid, "merged")
	w.want(joins, waiting)
	w.wantFate(slips[len(slips)-1], receipted)
	w.Forge.Advance(w.policy().Expiry())
	w.cron()
	w.want(stale, "closed tx-expired success failure")
}

func TestRunsAloneTakeTurns(t *testing.T) {
	for _, moment := range []string{"pulls/list", "repos/create-commit-status", "issues/create-comment"} {
		w := aloneWorld(t)
		p := w.register("dave")
		w.once(operation(moment), func() *local.Fault {
			// This one gives up where it would wait, since the first cannot go on meanwhile.
			first := w.runner.Before
			w.runner.Before = func(s *step.Step) {
				first(s)
				s.Sleep = func(context.Context, time.Duration) error { return context.Canceled }
			}
			_ = w.runner.Run(ctx, local.Event{Name: "schedule", Workflow: step.WorkflowSettle, Repository: w.Repository, Ref: "refs/heads/main"})
			return nil
		})
		w.cron()
		if w.want(p, waiting); len(w.said(p, "")) != 1 {
			t.Errorf("at %s, it was told %q", moment, w.said(p, ""))
		}
	}
}

func TestARunAloneOutwaitsOneThatDied(t *testing.T) {
	w := aloneWorld(t)
	p := w.paySlip("bob", 5)
	dying, die := context.WithCancel(ctx)
	w.once(operation("issues/create-comment"), func() *local.Fault {
		die()
		w.Forge.OnRequest(func(local.Request) *local.Fault { return &local.Fault{Status: 401} })
		return &local.Fault{Status: 401}
	})
	if w.runner.Run(dying, local.Event{Name: "schedule", Workflow: step.WorkflowSettle, Repository: w.Repository, Ref: "refs/heads/main"}) == nil {
		t.Fatal("it lived")
	}
	w.Forge.OnRequest(nil)
	w.cron()
	if w.wantFate(p, receipted); !strings.Contains(w.log.String(), "waits for it") {
		t.Error(&w.log)
	}
}

func TestAReopenedSlipLandsWhereListsDoNotSaySo(t *testing.T) {
	w := aloneWorld(t)
	p := w.paySlip("bob", 5)
	w.say("bob", p, "/cancel")
	w.cron()
	for _, c := range w.comments(p) {
		if !c.ByBot {
			w.ok(w.Forge.DeleteComment(w.Founder.Token, w.Repository, c.ID))
		}
	}
	w.ok(w.who("bob").Client.ReopenIssue(ctx, p.Number))
	w.cron()
	w.wantFate(p, "completed; Refused: `withdrawn`; Landed")
}

func TestAHolderCannotBeTheBot(t *testing.T) {
	w := slipWorld(t)
	w.runner.Before = func(s *step.Step) { s.Use(bare{s.Forge, lt.Must(w.who("bob").Client.Me(ctx))(t)}).Log = &w.log }
	w.paySlip("alice", 5)
	if err := w.sweep(step.WorkflowSettle); err == nil || !strings.Contains(err.Error(), "bob, who holds a key") {
		t.Errorf("it ended with %v", err)
	}
	w.wantBlocks("[]")
}
