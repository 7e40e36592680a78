package step_test

import (
	"context"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/dev/faults"
	"github.com/gitcoin/gitcoin/internal/dev/forgetest"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/sandbox/community"
	"github.com/gitcoin/gitcoin/internal/sandbox/local"
	"github.com/gitcoin/gitcoin/internal/sandbox/runner"
	"github.com/gitcoin/gitcoin/internal/step"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

var ctx = context.Background()

// A world is a ledger of alice, bob and carol, with its workflows.
type world struct {
	*community.Community
	t      *testing.T
	runner *runner.Runner
	log    strings.Builder
	pages  int
}

func newWorld(t *testing.T, c community.Config) *world { return newWorldWith(t, c, local.Options{}) }

func newWorldWith(t *testing.T, c community.Config, o local.Options) *world {
	f := forgetest.StartWith(t, o)
	f.SetTime(lt.Start)
	edit := c.Policy
	c.Each, c.NewKey, c.Policy = 1000, lt.Key, func(p *ledger.Policy) {
		if p.LedgerID = "test"; edit != nil {
			edit(p)
		}
	}
	if c.Holders == nil {
		c.Holders = []string{"alice", "bob", "carol"}
	}
	w := &world{t: t, Community: lt.Must(community.Found(ctx, f.Forge, c))(t)}
	w.runner = &runner.Runner{Forge: f.Forge, Repository: w.Repository, Dir: t.TempDir(), Direct: true}
	w.runner.Before = func(s *step.Step) { s.Log = &w.log }
	w.runner.Pages = func(context.Context) error { w.pages++; return nil }
	t.Cleanup(func() { w.ok(w.runner.Close()); w.ok(w.Repo.Close()) })
	return w
}

func byHand(p *ledger.Policy) { p.AutoMerge = false }

func (w *world) ok(err error) {
	w.t.Helper()
	if err != nil {
		w.t.Fatalf("%v\n%s", err, &w.log)
	}
}

func (w *world) who(login string) *community.Member { return lt.Must(w.Member(login))(w.t) }

// run lets a minute pass, and the workflows run.
func (w *world) run() {
	w.t.Helper()
	w.Forge.Advance(time.Minute)
	w.ok(w.runner.Drain(ctx))
}

// sweep loses all events, and runs one workflow on its schedule.
func (w *world) sweep(workflow string) error {
	w.Forge.Advance(time.Minute)
	w.Forge.Events()
	return w.runner.Schedule(ctx, workflow)
}

func (w *world) pay(from, to string, amount utxo.Amount) proposal.Proposal {
	return lt.Must(w.Pay(ctx, w.who(from), to, amount, ""))(w.t)
}

func (w *world) transfer(from string, amount utxo.Amount, memo string) draft.Draft {
	return lt.Must(w.Transfer(w.who(from), txbody.Payment{To: "carol", Amount: amount, Memo: memo}))(w.t)
}

func (w *world) open(login string, d draft.Draft) proposal.Proposal {
	return lt.Must(w.Open(ctx, w.who(login), d))(w.t)
}

func (w *world) change(login, path, content string) proposal.Proposal {
	return w.open(login, draft.Draft{Title: "Edit", Edits: []object.Edit{{Path: path, Data: []byte(content)}}})
}

func (w *world) register(login string) proposal.Proposal {
	return lt.Must(w.Register(ctx, w.who(login)))(w.t)
}

func (w *world) say(login string, p proposal.Proposal, body string) {
	w.ok(w.who(login).Client.Comment(ctx, p.Number, body))
}

func (w *world) approve(login string, pulls ...proposal.Proposal) {
	w.t.Helper()
	for _, p := range pulls {
		w.ok(w.Approve(ctx, w.who(login), p.Number))
	}
}

func (w *world) now(p proposal.Proposal) proposal.Proposal {
	return proposal.FromPull(lt.Must(w.Founder.Client.Pull(ctx, p.Number))(w.t))
}

func (w *world) comments(p proposal.Proposal) []forge.Comment {
	return lt.Must(w.Founder.Client.Comments(ctx, p.Number))(w.t)
}

// said returns the bot's comments that hold some words.
func (w *world) said(p proposal.Proposal, words string) (bodies []string) {
	for _, c := range w.comments(p) {
		if c.ByBot && strings.Contains(c.Body, words) {
			bodies = append(bodies, c.Body)
		}
	}
	return bodies
}

// want compares what the forge shows: merged, or else the state, labels and statuses.
func (w *world) want(p proposal.Proposal, want string) {
	w.t.Helper()
	p = w.now(p)
	got := append([]string{map[bool]string{true: "open", false: "closed"}[p.Open]}, p.Labels...)
	statuses := lt.Must(w.Founder.Client.Statuses(ctx, p.Head))(w.t)
	for _, name := range []string{step.StatusValidate, step.StatusConsensus, step.StatusBlock} {
		if i := slices.IndexFunc(statuses, func(s forge.Status) bool { return s.Context == name }); i >= 0 {
			got = append(got, string(statuses[i].State))
		}
	}
	if p.Merged {
		got = []string{"merged"}
	}
	if strings.Join(got, " ") != want {
		w.t.Errorf("#%d is %q, want %q\n%s", p.Number, got, want, &w.log)
	}
}

const (
	waiting = "open tx-valid success pending"
	passed  = "open tx-valid success success"
	refused = "open tx-invalid failure failure"
)

// audit requires a strict pass, and returns the blocks after the genesis.
func (w *world) audit() (blocks []*audit.Block) {
	w.t.Helper()
	tip := lt.Must(w.Chain())(w.t).Tip()
	r := lt.Must(audit.Run(ctx, w.Repo, audit.Options{Tip: tip, Strict: true, Visit: func(b *audit.Block) { blocks = append(blocks, b) }}))(w.t)
	if !r.Valid {
		w.t.Fatalf("the audit fails: %+v", r.Findings)
	}
	return blocks[1:]
}

// cost returns what the jobs asked of the forge during an act.
func (w *world) cost(act func()) local.Usage {
	before := w.Forge.Counts().Jobs
	act()
	after := w.Forge.Counts().Jobs
	return local.Usage{Requests: after.Requests - before.Requests, Writes: after.Writes - before.Writes, Pushes: after.Pushes - before.Pushes}
}

// once runs an act just before the first request of a job that matches.
func (w *world) once(match func(local.Request) bool, act func() *faults.Fault) {
	done := false
	faults.OnRequest(w.Forge, func(r local.Request) *faults.Fault {
		if done || !r.Job || !match(r) {
			return nil
		}
		done = true
		return act()
	})
	w.t.Cleanup(func() {
		if !done {
			w.t.Error("the moment never came")
		}
	})
}

func pushToMain(r local.Request) bool { return r.Ref == "refs/heads/main" }

// letFounderPush lifts the protection for the administrator alone.
func (w *world) letFounderPush() {
	w.ok(w.Founder.Client.Protect(ctx, community.Branch, forge.Protection{Statuses: step.RequiredStatuses(ledger.DefaultPolicy()), UpToDate: true}))
}

func (w *world) pushAsFounder(path, content string) {
	lt.Must(w.Forge.Commit(w.Founder.Token, w.Repository, community.Branch, "Edit", map[string][]byte{path: []byte(content)}))(w.t)
}
