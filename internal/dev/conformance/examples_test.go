package conformance_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/gitcoin/gitcoin/internal/dev/conformance"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/forge/github"
	"github.com/gitcoin/gitcoin/internal/forge/rest"
)

// The local forge may share a wrong belief with the client. GitHub's own example
// answers cannot.
func TestTheClientReadsGitHubsExampleAnswers(t *testing.T) {
	checker, ctx := conformance.Require(t), t.Context()
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		status, body := checker.ExampleAnswer(r)
		w.WriteHeader(status)
		if body != nil {
			_ = json.NewEncoder(w).Encode(body) // the client reports what it misses
		}
	}))
	defer server.Close()
	c, err := github.New(server.URL, "token", "octocat/Hello-World", rest.WithPatience(0))
	if err != nil {
		t.Fatal(err)
	}
	show := func(v any, err error) string { return fmt.Sprintf("%+v %v", v, err) }
	for _, c := range [][]string{
		{show(c.Repository(ctx)), "FullName:octocat/Hello-World", "DefaultBranch:master", "Parent:octocat/Hello-World"},
		{show(c.Fork(ctx)), "CloneURL:https://github.com/octocat/Hello-World.git"},
		{show(c.Me(ctx)), "Login:octocat ID:1"},
		{show(c.User(ctx, "octocat")), "Login:octocat ID:1"},
		{show(c.UserByID(ctx, 1)), "Login:octocat ID:1"},
		{show(c.Pull(ctx, 1347)), "Head:6dcb09b5", "HeadBranch:new-topic", "BaseBranch:master", "Labels:[bug]", "Comments:10"},
		{show(c.OpenPulls(ctx)), "Number:1347", "Author:{Login:octocat ID:1}", "Open:true", "Comments:-1"},
		{show(c.OpenPull(ctx, forge.NewPull{})), "Number:1347"},
		{show(c.OpenIssue(ctx, "x", "y")), "Number:1347", "Title:Found a bug", "Labels:[bug]", "Open:true Reason: "},
		{show(c.OpenIssues(ctx)), "[]"}, // the example is a pull request
		{show(c.Comments(ctx, 1)), "Body:Me too", "Created:2011-04-14 16:00:49"},
		{show(c.Statuses(ctx, "main")), "Context:continuous-integration/jenkins State:success"},
		{show(c.Labels(ctx)), "Name:bug Color:f29513"},
		{show(c.Pages(ctx)), "Enabled:true", "URL:https://developer.github.com"},
		{show(c.Protection(ctx, "main")), "Statuses:[continuous-integration/travis-ci]", "IncludeAdmins:true", "RequirePullRequest:true"},
		{show(c.EventPolicies(ctx)), "Events:[] Actors:[5"},
		{show(c.Rules(ctx, "main")), "Type:commit_message_pattern Ruleset:42 Source:monalisa/my-repo", "Operator:starts_with Text:issue"},
		{show(c.Actions(ctx)), "Off:false Limited:true GitHubOwned:true Patterns:[monalisa/octocat@* docker/*]"},
		{show(c.Environment(ctx, "staging")), "Branches:[release/* main] Reviewed:true"},
		{show(c.AllowsForks(ctx)), "true"},
		{show(c.Workflows(ctx)), "File:blank.yaml State:active"},
	} {
		for _, want := range append(c[1:], " <nil>") {
			if !strings.Contains(c[0], want) {
				t.Errorf("no %q in %s", want, c[0])
			}
		}
	}
	if err := errors.Join(
		c.Comment(ctx, 1, "x"), c.AddLabel(ctx, 1, "x"), c.RemoveLabel(ctx, 1, "x"), c.ClosePull(ctx, 1), c.EditPull(ctx, 1, "x", "y"),
		c.SetStatus(ctx, "main", forge.Status{}), c.Dispatch(ctx, "a.yml", "main"), c.EnableWorkflow(ctx, "a.yml"),
		c.CreateLabel(ctx, forge.Label{}), c.EnablePages(ctx), c.BuildPagesFromWorkflow(ctx), c.Protect(ctx, "main", forge.Protection{}),
		c.SetEventPolicy(ctx, forge.EventPolicy{}), c.SetEventPolicy(ctx, forge.EventPolicy{ID: 1}), c.AdmitBranch(ctx, "staging", "main"),
	); err != nil {
		t.Error(err)
	}
}
