package step_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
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
	"github.com/gitcoin/gitcoin/internal/step/state"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

const stagingRef = "refs/heads/" + step.StagingBranch

func (w *world) ref(name string) string { return lt.Must(w.Forge.Ref(w.Repository, name))(w.t) }

// approved opens a transfer of each holder's, with its vote.
func (w *world) approved(holders ...string) (pulls []proposal.Proposal) {
	for _, login := range holders {
		pulls = append(pulls, w.pay(login, "zed", 1))
		w.approve(login, pulls[len(pulls)-1])
	}
	return pulls
}

func TestABlockThatIsRefusedForAWhileIsPushedAgain(t *testing.T) {
	for _, direct := range []bool{true, false} {
		w := newWorldWith(t, community.Config{}, brief)
		w.runner.Direct = direct
		faults.SetQuirks(w.Forge, faults.Quirks{StatusLag: time.Minute})
		tried := map[string]bool{}
		w.Forge.OnPush(func(p local.Push) error {
			if p.Ref == "refs/heads/main" {
				tried[p.New] = true
			}
			return nil
		})
		pulls := w.approved("bob", "carol")
		w.ok(w.sweep(step.WorkflowSettle))
		for _, p := range pulls {
			if w.want(p, "merged"); len(tried) != 1 || w.said(p, "not landed") != nil {
				t.Errorf("%d blocks were tried: %q", len(tried), w.said(p, ""))
			}
		}
	}
}

func TestWhatChangesDuringASweepDoesNotLand(t *testing.T) {
	changes := map[string]func(w *world, p proposal.Proposal){
		"cancelled": func(w *world, p proposal.Proposal) { w.say("bob", p, "/approve cancel") },
		"closed":    func(w *world, p proposal.Proposal) { w.ok(w.who("bob").Client.ClosePull(ctx, p.Number)) },
		"edited": func(w *world, p proposal.Proposal) {
			w.ok(w.who("bob").Client.EditPull(ctx, p.Number, p.Subject, w.transfer("bob", 1, "another").Body))
		},
		"expired": func(w *world, _ proposal.Proposal) { w.Forge.Advance(2 * time.Minute) },
	}
	for name, change := range changes {
		for _, moment := range []string{"while other votes are read", "between two pushes"} {
			t.Run(name+" "+moment, func(t *testing.T) {
				w := newWorldWith(t, community.Config{}, brief)
				p := w.approved("bob")[0]
				w.Forge.Advance(48*time.Hour - 2*time.Minute)
				other := w.approved("carol")[0]
				match := func(r local.Request) bool { return r.Operation == "issues/list-comments" && r.Pull == other.Number }
				if moment == "between two pushes" {
					match = pushToMain
					faults.SetQuirks(w.Forge, faults.Quirks{StatusLag: 5 * time.Minute})
					w.runner.Before = func(s *step.Step) {
						s.Log, s.Sleep = &w.log, func(context.Context, time.Duration) error { faults.SetQuirks(w.Forge, faults.Quirks{}); return nil }
					}
				}
				w.once(match, func() *faults.Fault { change(w, p); return nil })
				w.ok(w.sweep(step.WorkflowSettle))
				w.want(other, "merged")
				if blocks := w.audit(); len(blocks) != 1 || len(blocks[0].Entries) != 1 {
					t.Errorf("it landed:\n%s", &w.log)
				}
				if moment != "between two pushes" && strings.Contains(w.log.String(), "built again") {
					t.Errorf("it was in a block that got its statuses:\n%s", &w.log)
				}
			})
		}
	}
}

// misnumbered shows pull request 1 under a number that no block may record.
type misnumbered struct{ forge.Forge }

func (f misnumbered) OpenPulls(ctx context.Context) ([]forge.Pull, error) {
	pulls, err := f.Forge.OpenPulls(ctx)
	if len(pulls) > 0 {
		pulls[0].Number = -1
	}
	return pulls, err
}

func (f misnumbered) Comments(ctx context.Context, number int) ([]forge.Comment, error) {
	return f.Forge.Comments(ctx, max(number, -number))
}

func TestABlockThatWouldFailTheAuditIsNeverPushed(t *testing.T) {
	w := newWorldWith(t, community.Config{}, brief)
	bad := w.pay("bob", "carol", 1)
	w.run()
	w.say("bob", bad, "/approve")
	good := w.approved("carol")[0]
	w.runner.Before = func(s *step.Step) { s.Log, s.Forge = &w.log, misnumbered{s.Forge} }
	if err := w.sweep(step.WorkflowSettle); err == nil || !strings.Contains(err.Error(), "not a pull request number") {
		t.Errorf("the run ends with %v", err)
	}
	if w.want(good, "merged"); w.now(bad).Merged || len(w.audit()) != 1 {
		t.Errorf("it landed:\n%s", &w.log)
	}
}

func TestAMainThatTakesNothingEndsTheSweep(t *testing.T) {
	var holders []string
	for i := range 10 {
		holders = append(holders, fmt.Sprint("user", i))
	}
	refuse := func(refs string) func(*world) {
		return func(w *world) {
			w.Forge.OnPush(func(p local.Push) error {
				if strings.HasPrefix(p.Ref, refs) && p.Ref != state.NotesRef {
					return errors.New("a rule of tomorrow")
				}
				return nil
			})
		}
	}
	for _, c := range []struct {
		cause            string
		block            func(*world)
		requests, pushes int
	}{
		{"verified signatures", func(w *world) { w.rules("*", forge.RuleSignatures) }, 24, 9},
		{"a rule of tomorrow", refuse("refs/heads/main"), 40, 20},
		{"a rule of tomorrow", refuse("refs/"), 24, 13},
	} {
		w := newWorldWith(t, community.Config{Holders: holders}, brief)
		pulls := w.approved(holders...)
		c.block(w)
		var err error
		first := w.cost(func() { err = w.sweep(step.WorkflowSettle) })
		if err == nil || !strings.Contains(err.Error(), "main takes no block") || !strings.Contains(err.Error(), c.cause) || !strings.Contains(hint.Of(err), "gitcoin doctor") {
			t.Fatalf("the run ends with %v", err)
		}
		if staged := w.ref(stagingRef); staged != "" && staged != w.ref("refs/heads/main") {
			t.Error("a block with green statuses stays on the staging branch")
		}
		later := w.cost(func() { err = w.sweep(step.WorkflowSettle) })
		if t.Logf("%s: %+v, then %+v", c.cause, first, later); err == nil || later.Requests > c.requests || later.Pushes > c.pushes || first.Requests > c.requests+15 {
			t.Errorf("want an error, and at most %d requests and %d pushes", c.requests, c.pushes)
		}
		w.rules("*")
		w.Forge.OnPush(nil)
		w.ok(w.sweep(step.WorkflowSettle))
		for _, p := range pulls {
			if w.want(p, "merged"); len(w.said(p, c.cause)) != 1 {
				t.Errorf("#%d was told %q", p.Number, w.said(p, ""))
			}
		}
	}
}

func TestTwoThatTheForgeRefusesDoNotHoldUpAThird(t *testing.T) {
	w := newWorldWith(t, community.Config{}, brief)
	pulls := w.approved("alice", "bob", "carol")
	w.Forge.OnPush(func(p local.Push) error {
		if slices.Contains(p.Commits, pulls[0].Head) || slices.Contains(p.Commits, pulls[1].Head) {
			return errors.New("push protection found a secret")
		}
		return nil
	})
	if err := w.sweep(step.WorkflowSettle); err == nil || strings.Contains(err.Error(), "takes no block") {
		t.Errorf("the run ends with %v", err)
	}
	w.want(pulls[2], "merged")
}

func (w *world) rules(branch string, types ...forge.RuleType) {
	var rules []forge.Rule
	for _, t := range types {
		rules = append(rules, forge.Rule{Type: t})
	}
	w.ok(w.Forge.Configure(w.Repository, func(s *local.Settings) { s.Rules = map[string][]forge.Rule{branch: rules} }))
}

func TestBlocksAreStagedOnOneBranch(t *testing.T) {
	w := newWorldWith(t, community.Config{}, brief)
	w.letFounderPush()
	var created []string
	w.Forge.OnPush(func(p local.Push) error {
		if p.Repository == w.Repository && p.Old == "" {
			created = append(created, p.Ref)
		}
		return nil
	})
	land := func(want ...string) {
		t.Helper()
		created = nil
		p := w.approved("bob")[0]
		w.run()
		created = slices.DeleteFunc(created, func(ref string) bool { return ref == state.NotesRef })
		if w.want(p, "merged"); !slices.Equal(created, want) || w.ref(stagingRef) != w.ref("refs/heads/main") {
			t.Errorf("the new refs are %v, want %v\n%s", created, want, &w.log)
		}
	}
	land(stagingRef)
	land()
	w.pushAsFounder(".github/workflows/a.yml", "the token cannot move a ref across this")
	land(stagingRef)

	// With a rule against deleting it, the branch cannot cross the next change.
	w.rules("*", forge.RuleDeletion)
	w.pushAsFounder(".github/workflows/a.yml", "nor across this")
	p := w.approved("bob")[0]
	w.run()
	if w.want(p, "merged"); w.ref("refs/gitcoin/staging/"+w.ref("refs/heads/main")) != "" {
		t.Error("the spare ref stays behind")
	}
}

func TestARacingRunMayTakeTheStagingBranch(t *testing.T) {
	w := newWorldWith(t, community.Config{}, brief)
	p := w.approved("bob")[0]
	w.once(func(r local.Request) bool { return r.Ref == stagingRef }, func() *faults.Fault {
		lt.Must(w.Forge.Commit(w.Founder.Token, w.Repository, step.StagingBranch, "Another run's", map[string][]byte{"a": []byte("x")}))(t)
		return nil
	})
	w.ok(w.sweep(step.WorkflowSettle))
	if w.want(p, "merged"); len(w.audit()) != 1 {
		t.Errorf("%d blocks", len(w.audit()))
	}
}

func TestWhatIsNotShownAsMergedIsClosed(t *testing.T) {
	w := newWorld(t, community.Config{})
	faults.SetQuirks(w.Forge, faults.Quirks{MissMerges: true})
	p := w.approved("bob")[0]
	w.run()
	if w.ok(w.sweep(step.WorkflowSettle)); !w.now(p).Open {
		t.Error("the forge got no time to show it as merged")
	}
	block := w.ref("refs/heads/main")
	w.Forge.Advance(72 * time.Hour)
	w.ok(w.sweep(step.WorkflowExpire))
	w.approved("carol")
	w.run()
	if w.want(p, "closed tx-valid success success"); len(w.said(p, block)) != 1 || len(w.audit()) != 2 {
		t.Errorf("%q", w.said(p, ""))
	}
}
