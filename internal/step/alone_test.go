package step_test

import (
	"cmp"
	"context"
	"maps"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/gitcoin/gitcoin/internal/dev/faults"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/sandbox/community"
	"github.com/gitcoin/gitcoin/internal/sandbox/local"
	"github.com/gitcoin/gitcoin/internal/step"
)

// bare is a forge that, as Gitea, starts no run, names no quota, and tells only
// in a timeline that an issue was reopened.
type bare struct {
	forge.Forge
	bot, reopener forge.User
}

func (b bare) Traits() forge.Traits {
	t := b.Forge.Traits()
	t.PostsPerHour = 0
	t.QueuesRuns = forge.Gitea.QueuesRuns
	t.BotPushStartsRuns = forge.Gitea.BotPushStartsRuns
	if b.bot.ID != 0 {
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

func (b bare) ReopenedBy(ctx context.Context, number int) (forge.User, bool, error) {
	issue, err := b.Issue(ctx, number)
	return cmp.Or(b.reopener, issue.Author), issue.Reopened, err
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
	var slips []proposal.Proposal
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
		w.once(operation(moment), func() *faults.Fault {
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
	w.once(operation("issues/create-comment"), func() *faults.Fault {
		die()
		faults.OnRequest(w.Forge, func(local.Request) *faults.Fault { return &faults.Fault{Status: 401} })
		return &faults.Fault{Status: 401}
	})
	if w.runner.Run(dying, local.Event{Name: "schedule", Workflow: step.WorkflowSettle, Repository: w.Repository, Ref: "refs/heads/main"}) == nil {
		t.Fatal("it lived")
	}
	faults.OnRequest(w.Forge, nil)
	w.cron()
	if w.wantFate(p, receipted); !strings.Contains(w.log.String(), "waits for it") {
		t.Error(&w.log)
	}
}

func TestAReopenedSlipLandsWhereListsDoNotSaySo(t *testing.T) {
	w := aloneWorld(t)
	p := w.paySlip("bob", 5)
	w.say("bob", p, "/approve cancel")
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

func TestOnlyItsAuthorCanReopenASlip(t *testing.T) {
	w := slipWorld(t)
	w.runner.Before = func(s *step.Step) { s.Use(bare{Forge: s.Forge, reopener: s.Forge.Traits().Bot}).Log = &w.log }
	withdrawn, other := w.paySlip("bob", 5), w.paySlip("alice", 5)
	w.ok(w.Close(ctx, w.who("bob"), withdrawn))
	w.ok(w.Founder.Client.ReopenIssue(ctx, withdrawn.Number))
	w.cron()
	w.wantFate(withdrawn, "not_planned; Closed again")
	w.wantFate(other, receipted)
}

// watched is a forge on which something happens after each look at a timeline.
type watched struct {
	bare
	after func()
}

func (f watched) ReopenedBy(ctx context.Context, number int) (forge.User, bool, error) {
	defer f.after()
	return f.bare.ReopenedBy(ctx, number)
}

func TestASlipRevivedJustBeforeItsBlockDoesNotLand(t *testing.T) {
	w := slipWorld(t)
	p := w.paySlip("bob", 5)
	revive := sync.OnceFunc(func() {
		w.Forge.Advance(2 * time.Second)
		w.ok(w.Close(ctx, w.who("bob"), p))
		w.ok(w.Founder.Client.ReopenIssue(ctx, p.Number))
	})
	w.runner.Before = func(s *step.Step) {
		s.Use(watched{bare{Forge: s.Forge, reopener: s.Forge.Traits().Bot}, revive}).Log = &w.log
	}
	w.cron()
	w.wantFate(p, "not_planned; Closed again")
	w.wantBlocks("[]")
}

func TestAHolderCannotBeTheBot(t *testing.T) {
	w := slipWorld(t)
	w.runner.Before = func(s *step.Step) {
		s.Use(bare{Forge: s.Forge, bot: lt.Must(w.who("bob").Client.Me(ctx))(t)}).Log = &w.log
	}
	w.paySlip("alice", 5)
	if err := w.sweep(step.WorkflowSettle); err == nil || !strings.Contains(err.Error(), "bob, who holds a key") {
		t.Errorf("it ended with %v", err)
	}
	w.wantBlocks("[]")
}

// told is a forge that takes the bot's push as it is, and is told what that has merged.
type told struct {
	bare
	marked map[int]string
}

func (f told) Traits() forge.Traits {
	t := f.bare.Traits()
	t.Stages = false
	return t
}

func (f told) MarkMerged(ctx context.Context, number int, commit string) error {
	f.marked[number] = commit
	return f.ClosePull(ctx, number)
}

func TestWhatHasLandedIsMarkedAsMerged(t *testing.T) {
	w, marked := slipWorld(t), map[int]string{}
	w.runner.Before = func(s *step.Step) { s.Use(told{bare{Forge: s.Forge}, marked}).Log = &w.log }
	faults.SetQuirks(w.Forge, faults.Quirks{MissMerges: true})
	w.ok(w.Founder.Client.Protect(ctx, community.Branch, forge.Protection{}))
	w.pushAsFounder("utxo/stray.json", "{")
	repair := w.proposeRepair("carol")
	w.cron()
	paid := w.approved("bob")[0]
	w.cron()
	if want := map[int]string{repair.Number: repair.Head, paid.Number: w.ref("refs/heads/main")}; !maps.Equal(marked, want) || len(w.comments(repair)) > 0 {
		t.Errorf("%v are marked, and the repair was told %q\n%s", marked, w.said(repair, ""), &w.log)
	}
	if w.ref("refs/heads/"+step.StagingBranch) != "" {
		t.Error("the block was staged")
	}
}
