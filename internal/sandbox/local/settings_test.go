package local_test

import (
	"maps"
	"net/http"
	"testing"

	"github.com/gitcoin/gitcoin/internal/dev/forgetest"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/sandbox/local"
)

func TestLabelsAndPages(t *testing.T) {
	w, ctx := newWorld(t), t.Context()
	label := forge.Label{Name: "tx-valid", Color: "00ff00", Description: "Passes the rules"}
	ok(t, w.owner.CreateLabel(ctx, label))
	ok(t, w.owner.CreateLabel(ctx, forge.Label{Name: "TX-VALID", Color: "ff0000"}))
	fails(t, w.owner.CreateLabel(ctx, forge.Label{Name: "x", Color: "#ff0000"}), forge.ErrRefused, "color invalid")
	equal(t, must(w.guest.Labels(ctx)), []forge.Label{label})

	equal(t, must(w.owner.Pages(ctx)), forge.Pages{})
	fails(t, w.bot.EnablePages(ctx), forge.ErrRefused, "not accessible")
	equal(t, w.raw(w.alice.Token, http.MethodPost, "/pages", `{"source":{"branch":"main"}}`).status, http.StatusCreated)
	ok(t, w.owner.EnablePages(ctx))
	site := forge.Pages{Enabled: true, URL: w.URL() + "/pages/alice/ledger/"}
	equal(t, must(w.owner.Pages(ctx)), site)
	ok(t, w.owner.BuildPagesFromWorkflow(ctx))
	site.FromWorkflow = true
	equal(t, must(w.owner.Pages(ctx)), site)

	own := must(w.guest.For(fork))
	ok(t, own.EnablePages(ctx))
	equal(t, must(own.Pages(ctx)).FromWorkflow, true)
}

func TestProtectionReadsBackAsWritten(t *testing.T) {
	w, ctx := newWorld(t), t.Context()
	w.Write(w.alice.Token, ledger, "release/1", nil)
	equal(t, must(w.owner.Protection(ctx, "release/1")), forge.Protection{})
	for _, p := range []forge.Protection{
		{Enabled: true, Statuses: []string{"a/b", "c"}, UpToDate: true, IncludeAdmins: true},
		{Enabled: true, Statuses: []string{}, AllowForcePush: true, AllowDeletion: true, RequirePullRequest: true, LinearHistory: true},
	} {
		ok(t, w.owner.Protect(ctx, "release/1", p))
		equal(t, must(w.owner.Protection(ctx, "release/1")), p)
	}
	fails(t, errOf(w.owner.Protection(ctx, "none")), forge.ErrNotFound, "Branch not found")
	fails(t, errOf(w.guest.Protection(ctx, "main")), forge.ErrNotFound, "")
	fails(t, w.bot.Protect(ctx, "main", forge.Protection{}), forge.ErrRefused, "not accessible")
	equal(t, w.raw(w.alice.Token, http.MethodPut, "/branches/main/protection", `{"enforce_admins":true}`).status, 422)
	for checks, want := range map[string]int{`"checks":[],"contexts":[]`: 422, `"contexts":[]`: 200} {
		body := `{"enforce_admins":null,"restrictions":null,"required_pull_request_reviews":null,"required_status_checks":{"strict":true,` + checks + "}}"
		equal(t, w.raw(w.alice.Token, http.MethodPut, "/branches/main/protection", body).status, want)
	}
}

func TestAPolicyUnblocksPullRequestTarget(t *testing.T) {
	f, ctx := forgetest.Start(t), t.Context()
	w := &world{Forge: f, t: t, alice: f.User("alice"), bob: f.User("bob")}
	f.Repository(ledger)
	f.Write(w.alice.Token, ledger, "main", files{".github/workflows/a.yml": "", ".github/workflows/b.yml": ""})
	w.owner, w.guest = f.As(w.alice.Token, ledger), f.As(w.bob.Token, ledger)
	must(w.guest.Fork(ctx))
	w.propose("one", nil)
	ok(t, w.guest.Comment(ctx, 1, "hello"))
	equal(t, w.events(), "push issue_comment:created#1")
	equal(t, f.Counts().BlockedEvents, 1)

	policy := forge.EventPolicy{Name: "ledger", Active: true, Workflows: []string{".github/workflows/a.yml"}, Events: []string{"pull_request_target"}}
	ok(t, w.owner.SetEventPolicy(ctx, policy))
	stored := must(w.owner.EventPolicies(ctx))
	policy.ID = stored[0].ID
	equal(t, stored, []forge.EventPolicy{policy})
	w.propose("two", nil)
	opened := f.Events()[0]
	equal(t, []bool{f.MayRun(opened, "a.yml"), f.MayRun(opened, "b.yml")}, []bool{true, false})

	// The list allows: an event that it leaves out is blocked.
	policy.Workflows = nil
	ok(t, w.owner.SetEventPolicy(ctx, policy))
	equal(t, must(w.owner.EventPolicies(ctx)), []forge.EventPolicy{policy})
	ok(t, w.guest.Comment(ctx, 1, "hello"))
	equal(t, w.events(), "")
}

func TestWorkflows(t *testing.T) {
	w, ctx := newWorld(t), t.Context()
	w.Write(w.job, ledger, "main", nil)
	ok(t, w.bot.Dispatch(ctx, "settle.yml", "main"))
	ok(t, w.Schedule(ledger, "7 * * * *"))
	equal(t, w.events(), "workflow_dispatch:settle.yml schedule")

	w.Write(w.alice.Token, ledger, "side", files{".github/workflows/side.yml": ""})
	fails(t, w.bot.Dispatch(ctx, "side.yml", "side"), forge.ErrNotFound, "side.yml")
	fails(t, w.bot.Dispatch(ctx, "settle.yml", "none"), forge.ErrRefused, "No ref found")

	ok(t, w.SetWorkflowState(ledger, "settle.yml", forge.WorkflowDisabledIdle))
	fails(t, w.bot.Dispatch(ctx, "settle.yml", "main"), forge.ErrRefused, "disabled")
	ok(t, w.owner.EnableWorkflow(ctx, "settle.yml"))
	equal(t, must(w.owner.Workflows(ctx)), []forge.Workflow{{File: "settle.yml", State: forge.WorkflowActive}})
	equal(t, must(w.As("", fork).Workflows(ctx)), []forge.Workflow{{File: "settle.yml", State: forge.WorkflowDisabledFork}})
}

func TestAJobHasOnlyItsPermissions(t *testing.T) {
	w, ctx := newWorld(t), t.Context()
	head := w.propose("one", nil).Head
	ok(t, w.owner.CreateLabel(ctx, forge.Label{Name: "x", Color: "ededed"}))
	for _, c := range []struct {
		scope  string
		access local.Access
		do     func(token string) error
	}{
		{"pull-requests", local.Read, func(s string) error { return errOf(w.As(s, ledger).OpenPulls(ctx)) }},
		{"pull-requests", local.Write, func(s string) error { return w.As(s, ledger).Comment(ctx, 1, "x") }},
		{"pull-requests", local.Write, func(s string) error { return w.As(s, ledger).AddLabel(ctx, 1, "x") }},
		{"pull-requests", local.Write, func(s string) error { return w.As(s, ledger).RemoveLabel(ctx, 1, "x") }},
		{"statuses", local.Read, func(s string) error { return errOf(w.As(s, ledger).Statuses(ctx, head)) }},
		{"statuses", local.Write, func(s string) error {
			return w.As(s, ledger).SetStatus(ctx, head, forge.Status{Context: "ci", State: forge.Success})
		}},
		{"pages", local.Read, func(s string) error { return errOf(w.As(s, ledger).Pages(ctx)) }},
		{"actions", local.Write, func(s string) error { return w.As(s, ledger).Dispatch(ctx, "settle.yml", "main") }},
		{"contents", local.Write, func(s string) error { return w.UpdateRef(s, ledger, "refs/gitcoin/x", "", head) }},
		{"contents", local.Write, func(s string) error { return w.Merge(s, ledger, 1, local.MergeCommit) }},
	} {
		allBut := maps.Clone(everything)
		allBut[c.scope] = map[local.Access]local.Access{local.Write: local.Read, local.Read: local.None}[c.access]
		fails(t, c.do(w.Job(ledger, allBut)), forge.ErrRefused, "")
		ok(t, c.do(w.Job(ledger, local.Permissions{c.scope: c.access})))
	}
	fails(t, errOf(w.bot.Me(ctx)), forge.ErrRefused, "not accessible")
	fails(t, w.As("", ledger).Comment(ctx, 1, "x"), forge.ErrBadToken, "")
	w.Revoke(w.job)
	fails(t, errOf(w.bot.Repository(ctx)), forge.ErrBadToken, "")
}
