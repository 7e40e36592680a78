package setup

import (
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/gitcoin/gitcoin/internal/dev/faults"
	"github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/founder/workflow"
	"github.com/gitcoin/gitcoin/internal/sandbox/local"
	"github.com/gitcoin/gitcoin/internal/step"
)

func TestLocksOnlyWhatIsKnownToRun(t *testing.T) {
	type list = []string
	actions := func(a forge.Actions) func(*world) {
		return func(w *world) { w.configure(func(s *local.Settings) { s.Actions = a }) }
	}
	unlisted := func(files ...string) func(*world) {
		return func(w *world) { w.configure(func(s *local.Settings) { s.Unlisted = files }) }
	}
	policy := func(p forge.EventPolicy) func(*world) {
		p.Name, p.Active, p.Inherited = "strict", true, true
		return func(w *world) { w.ok(w.AddPolicy(repo, p)) }
	}
	allBut := func(event string) func(*world) {
		all := list{"pull_request_target", "issue_comment", "issues", "push", "schedule", "workflow_dispatch"}
		return policy(forge.EventPolicy{Events: slices.DeleteFunc(all, func(e string) bool { return e == event })})
	}
	refuse := func(w *world, operation string) {
		faults.OnRequest(w, func(r local.Request) *faults.Fault {
			if r.Operation == operation {
				return &faults.Fault{Status: http.StatusUnprocessableEntity}
			}
			return nil
		})
	}
	for name, c := range map[string]struct {
		arrange func(*world)
		want    string
		locked  bool
	}{
		"a new repository":   {func(*world) {}, "", true},
		"its own tools":      {func(w *world) { w.Workflows.Tools = workflow.Tools{} }, "", true},
		"an unpushed commit": {func(w *world) { w.Workflows.Tools.Commit[0]++ }, "tools: GitHub has no", false},
		"no such repository": {func(w *world) { w.Workflows.Tools.Repository += "s" }, "tools: GitHub has no", false},
		"not the tools":      {func(w *world) { w.publishTools(w.acme, "acme/site", false, "README") }, "tools: GitHub has no", false},
		"private tools":      {func(w *world) { w.publishTools(w.alice, "alice/tools", true, workflow.ActionDir+"/action.yml") }, "tools: alice/tools is private", false},
		"renamed tools":      {func(w *world) { w.ok(w.RenameUser("acme", "emca")) }, "tools: acme/gitcoin is now emca/gitcoin", false},

		"issues off":          {func(w *world) { w.Ledger.Repository.HasIssues = false }, "issues (advice): off", true},
		"slips and no issues": {func(w *world) { w.Ledger.Repository.HasIssues, w.Policy.Slips = false, true }, "issues: off, so nobody", true},
		"Actions off":         {actions(forge.Actions{Off: true}), "permissions: Actions is turned off", false},
		"local actions only":  {actions(forge.Actions{Limited: true}), "permissions: not allowed: acme/gitcoin/.github/actions/tools@*, actions/cache/restore@*", false},
		"GitHub's only":       {actions(forge.Actions{Limited: true, GitHubOwned: true}), "permissions: not allowed: acme/gitcoin/.github/actions/tools@*\n", false},
		"GitHub's and acme's": {actions(forge.Actions{Limited: true, GitHubOwned: true, Patterns: list{"Acme/*"}}), "", true},
		"a nested one barred": {actions(forge.Actions{Limited: true, Patterns: list{"!actions/setup-go@*", "*"}}), "permissions: not allowed: actions/setup-go@*\n", false},
		"permissions unseen":  {func(w *world) { refuse(w, "actions/get-github-actions-permissions-repository") }, "permissions: alice/ledger: read", false},
		"Enterprise Server":   {actions(forge.Actions{EnterpriseServer: "3.19.0"}), "permissions: the workflows are written for github.com", false},

		"settle unlisted": {unlisted(step.WorkflowSettle), "actions: GitHub does not list settle.yml", false},
		"others unlisted": {unlisted(step.WorkflowValidate, step.WorkflowConsensus), "actions (advice): GitHub does not list consensus-check.yml, validate-tx.yml", true},
		"settle stays off": {func(w *world) {
			w.ok(w.SetWorkflowState(repo, step.WorkflowSettle, forge.WorkflowDisabled))
			refuse(w, "actions/enable-workflow")
		}, "actions: off: settle.yml", false},

		"no actor":             {policy(forge.EventPolicy{Actors: []int64{}}), `events: the Actions policy "strict" does not let github-actions[bot]`, false},
		"people as actors":     {policy(forge.EventPolicy{Actors: []int64{5}}), `events: the Actions policy "strict" does not let github-actions[bot]`, false},
		"the bot among actors": {policy(forge.EventPolicy{Actors: []int64{5, forge.GitHub.Bot.ID}}), `events (advice): only those whom the Actions policy "strict" names`, true},
		"actors of another":    {policy(forge.EventPolicy{Actors: []int64{5}, Workflows: list{"**/ci.yml"}}), "", true},
		"no dispatch":          {allBut("workflow_dispatch"), `events: the Actions policy "strict" blocks workflow_dispatch`, false},
		"no comment":           {allBut("issue_comment"), `events: the Actions policy "strict" blocks issue_comment`, false},
		"no pull request":      {allBut("pull_request_target"), `events: the Actions policy "strict" blocks pull_request_target`, true},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t, false)
			c.arrange(w)
			if got := w.run(); !strings.HasPrefix(got, c.want) || (got == "") != (c.want == "") || w.protected() != c.locked {
				t.Errorf("protected: %v, and left:\n%s", w.protected(), got)
			}
		})
	}
}

func TestKeepsTheActorsThatItsPolicyWasGiven(t *testing.T) {
	w := newWorld(t, false)
	w.ok(w.AddPolicy(repo, forge.EventPolicy{Name: policyName, Active: true, Actors: []int64{forge.ActionsApp}}))
	if got := w.run(); !strings.HasPrefix(got, "events (advice): only those") {
		t.Error(got)
	}
	for sender, want := range map[forge.User]bool{forge.GitHub.Bot: true, w.alice.User: false} {
		if w.MayRun(local.Event{Name: "workflow_dispatch", Repository: repo, Sender: sender}, step.WorkflowSettle) != want {
			t.Errorf("may %s start it? want %v", sender.Login, want)
		}
	}
}

func TestMendsItsOwnPolicyAndNoOther(t *testing.T) {
	w := newWorld(t, false)
	other := forge.EventPolicy{Name: "deploys", Active: true, Workflows: []string{"**/deploy.yml"}, Events: []string{"push"}}
	w.ok(w.AddPolicy(repo, forge.EventPolicy{Name: policyName, Active: true, Events: []string{"push"}}))
	w.ok(w.AddPolicy(repo, other))
	left := w.run()
	got := ledgertest.Must(w.Settings.EventPolicies(t.Context()))(t)
	if left != "" || len(got) != 2 || got[1].Name != other.Name {
		t.Errorf("the policies became %+v, and it left %q", got, left)
	}
}

func TestPrivateLedgers(t *testing.T) {
	for want, settings := range map[string]local.Settings{
		"":                               {},
		"forks (advice): forking is off": {NoForks: true},
		"pages: off\nprotection: GitHub's free plan protects no branch": {FreePlan: true},
	} {
		w := newWorld(t, true)
		w.configure(func(s *local.Settings) { *s = settings })
		if _, err := w.As(w.alice.Token, repo).Fork(t.Context()); (err != nil) != settings.NoForks {
			t.Errorf("%+v: forking gave %v", settings, err)
		}
		if got := w.run(); !strings.HasPrefix(got, want) || (got == "") != (want == "") || w.protected() == settings.FreePlan {
			t.Errorf("%+v: left:\n%s", settings, got)
		}
	}
}

func TestLetsTheDefaultBranchDeploy(t *testing.T) {
	for _, c := range []struct {
		before      forge.Environment
		after, left string
	}{
		{forge.Environment{}, "main", ""},
		{forge.Environment{Branches: []string{"gh-pages"}}, "gh-pages main", ""},
		{forge.Environment{Branches: []string{"ma*"}, Reviewed: true}, "ma*", "pages (advice): each deploy waits for a reviewer"},
	} {
		w := newWorld(t, false)
		w.configure(func(s *local.Settings) { s.Pages = c.before })
		left := w.run()
		got := ledgertest.Must(w.Settings.Environment(t.Context(), forge.PagesEnvironment))(t)
		if left != c.left || strings.Join(got.Branches, " ") != c.after {
			t.Errorf("%+v became %+v, and left %q", c.before, got, left)
		}
	}
}
