package step_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/gitcoin/gitcoin/internal/dev/faults"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/sandbox/community"
	"github.com/gitcoin/gitcoin/internal/sandbox/local"
	"github.com/gitcoin/gitcoin/internal/step"
)

// sweeps counts the runs of settle that sweeps have started.
func (w *world) sweeps() int { return strings.Count(w.log.String(), "another sweep starts") }

func TestASweepThatLeavesWorkOverStartsTheNext(t *testing.T) {
	for name, c := range map[string]struct{ requests, strangers int }{"for its own limits": {1000, 30}, "for want of requests": {420, 6}} {
		w := newWorldWith(t, community.Config{}, local.Options{Brief: true, JobRequestsPerHour: c.requests})
		var last proposal.Proposal
		for i := range c.strangers {
			last = w.register(fmt.Sprint("user", i))
		}
		w.ok(w.sweep(step.WorkflowSettle))
		if w.want(last, waiting); w.sweeps() == 0 || strings.Contains(w.log.String(), "waits for the next approval") {
			t.Errorf("%s: %s", name, &w.log)
		}
	}
}

func TestWorkThatAStepPutsOffGetsASweep(t *testing.T) {
	w := newWorldWith(t, community.Config{}, local.Options{Brief: true, JobRequestsPerHour: 420})
	var last proposal.Proposal
	for i := range 6 {
		last = w.register(fmt.Sprint("user", i))
	}
	w.run()
	w.want(last, waiting)
}

func TestSweepsDoNotFollowEachOtherForEver(t *testing.T) {
	down := func(w *world) {
		faults.OnRequest(w.Forge, func(r local.Request) *faults.Fault {
			if r.Operation == "repos/create-commit-status" {
				return &faults.Fault{Status: 500}
			}
			return nil
		})
	}
	for name, c := range map[string]struct {
		requests, want int
		trouble        func(*world)
	}{
		"an outage":             {1000, 2, down},
		"never enough requests": {300, 60, func(*world) {}},
		"no notes are kept": {300, 0, func(w *world) {
			w.Forge.OnPush(func(local.Push) error { return errors.New("no") })
		}},
	} {
		w := newWorldWith(t, community.Config{}, local.Options{Brief: true, JobRequestsPerHour: c.requests})
		w.register("dave")
		c.trouble(w)
		for range 2 {
			if err := w.sweep(step.WorkflowSettle); w.sweeps() != c.want {
				t.Errorf("%s: %d sweeps followed, want %d: %v", name, w.sweeps(), c.want, err)
			}
		}
	}
}

func TestAnOutageOfOneSweepIsMadeGoodByTheNext(t *testing.T) {
	w := newWorldWith(t, community.Config{}, brief)
	p := w.approved("bob")[0]
	w.once(pushToMain, func() *faults.Fault { return &faults.Fault{Status: 502} })
	if w.sweep(step.WorkflowSettle) == nil {
		t.Error("the outage went unreported")
	}
	w.want(p, "merged")
}

func TestAReopenedTransferLandsOnlyInTime(t *testing.T) {
	for wait, want := range map[time.Duration]string{time.Hour: "merged", 365 * 24 * time.Hour: "closed tx-expired failure"} {
		for _, heard := range []bool{true, false} {
			w := newWorldWith(t, community.Config{}, brief)
			p := w.approved("bob")[0]
			w.ok(w.who("bob").Client.ClosePull(ctx, p.Number))
			w.run()
			w.Forge.Advance(wait)
			if w.ok(w.Forge.Reopen(w.who("bob").Token, w.Repository, p.Number)); heard {
				w.run()
			} else {
				w.ok(w.sweep(step.WorkflowSettle))
			}
			w.want(p, want)
		}
	}
}

func TestTheMergeButtonGoesOffAtTheExpiry(t *testing.T) {
	for _, workflow := range []string{step.WorkflowExpire, step.WorkflowSettle} {
		w := newWorldWith(t, community.Config{Policy: byHand}, brief)
		p := w.approved("bob")[0]
		w.run()
		w.Forge.Advance(47 * time.Hour)
		w.ok(w.sweep(step.WorkflowSettle)) // which notes that it needs no look for a day
		w.want(p, passed)
		if all := lt.Must(w.Founder.Client.Statuses(ctx, p.Head))(t); !strings.Contains(fmt.Sprint(all), "not to be merged after 2026-01-07 12:00 UTC") {
			t.Errorf("%v", all)
		}
		w.Forge.Advance(time.Hour)
		w.ok(w.sweep(workflow))
		w.want(p, "closed tx-expired success failure")
		w.ok(w.Forge.Reopen(w.who("bob").Token, w.Repository, p.Number))
		if w.Forge.Merge(w.Founder.Token, w.Repository, p.Number, local.MergeCommit) == nil {
			t.Error("it was merged")
		}
	}
}

func TestNoVoteIsLostToALabelOrASecond(t *testing.T) {
	w := newWorld(t, community.Config{})
	w.runner.Grants = firstGrants
	w.ok(w.Forge.DeleteLabel(w.Repository, step.LabelValid))
	faults.SetQuirks(w.Forge, faults.Quirks{CommentSkew: time.Second})
	plain, edited, signed := w.pay("bob", "carol", 1), w.pay("alice", "bob", 1), w.approved("carol")[0]
	w.run()
	w.say("bob", plain, "/approve")
	w.say("alice", edited, "no")
	w.ok(w.Forge.EditComment(w.Founder.Token, w.Repository, w.comments(edited)[1].ID, "/approve"))
	w.run()
	w.want(plain, "merged")
	w.want(signed, "merged")
	w.want(edited, "open success pending")
}

func TestAVoteLandsThoughItsVerdictCannotBeShown(t *testing.T) {
	w := newWorldWith(t, community.Config{}, brief)
	p := w.pay("bob", "carol", 1)
	w.Forge.Events()
	w.approve("bob", p)
	w.once(func(r local.Request) bool { return r.Operation == "issues/create-comment" }, func() *faults.Fault { return &faults.Fault{Status: 502} })
	if w.runner.Drain(ctx) == nil {
		t.Error("the outage went unreported")
	}
	w.want(p, "merged")
}

func TestTheSiteReachesTheTip(t *testing.T) {
	for name, quirk := range map[string]faults.Quirks{"a failed deploy": {FailDeploys: true}, "a run on the commit before": {StaleDispatch: true}} {
		w := newWorld(t, community.Config{})
		faults.SetQuirks(w.Forge, quirk)
		deploys := 0
		faults.OnRequest(w.Forge, func(r local.Request) *faults.Fault {
			if r.Operation == "repos/create-pages-deployment" {
				if deploys++; deploys == 2 {
					faults.SetQuirks(w.Forge, faults.Quirks{})
				}
			}
			return nil
		})
		w.approved("bob")
		w.ok(w.sweep(step.WorkflowSettle))
		if !w.Forge.Deployed(w.Repository, w.ref("refs/heads/main")) || deploys < 2 {
			t.Errorf("%s: the site is behind after %d deploys", name, deploys)
		}
	}
}
