package conformance

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/gitcoin/gitcoin/internal/sandbox/local"
)

func TestGitHubHasEveryOperationOfTheForge(t *testing.T) {
	c := Require(t)
	for _, id := range local.Operations() {
		if c.routes[id] == nil {
			t.Errorf("GitHub has no operation %s", id)
		} else if warned := strings.Contains(c.routes[id].Operation.Description, "Creating content too quickly"); warned != local.CreatesContent(id) {
			t.Errorf("GitHub warns of its limit on content for %s: %v, and the forge differs", id, warned)
		}
	}
}

func TestTheCheckerFindsMismatches(t *testing.T) {
	const (
		dispatch, dispatchAt = "actions/create-workflow-dispatch", "POST actions/workflows/a.yml/dispatches"
		policy               = `{"name":"a","enforcement":"active","rules":[{"type":"restrict_action_events","parameters":{"allowed_events":[],"denied":1}}]}`
	)
	checker := Require(t)
	for _, c := range []struct {
		operation, request, body string
		status                   int
		answer, want             string
	}{
		{dispatch, dispatchAt, `{"ref":"main","inputs":{"any":"x"}}`, 204, "", ""},
		{dispatch, dispatchAt, `{}`, 204, "", `"ref" is missing`},
		{dispatch, dispatchAt, `{"ref":1}`, 204, "", "must be a string"},
		{dispatch, dispatchAt, `{"ref":"main","branch":"x"}`, 204, "", `no field "branch"`},
		{dispatch, dispatchAt, `{"ref":"main"}`, 201, "", "status is not supported"},
		{dispatch, dispatchAt, `{"ref":"main"}`, 422, `{}`, `"message" is missing`},
		{dispatch, "POST actions/workflows/a.yml/dispatch", `{"ref":"main"}`, 204, "", "has this operation at"},
		{"actions/create-repo-actions-policy", "POST actions/policies", policy, 201, `{}`, `no field "denied"`},
		{"issues/add-labels", "POST issues/1/labels", `["a"]`, 200, `[]`, "request body"},
		{"pulls/list", "GET pulls?state=merged", "", 200, `[]`, "allowed values"},
		{"pulls/list", "GET pulls?perpage=9", "", 200, `[]`, `no parameter "perpage"`},
		{"pulls/list", "GET pulls", "", 200, `[{"number":1}]`, `"head" is missing`},
		{"pulls/invent", "GET pulls", "", 200, `[]`, "no such operation"},
	} {
		method, path, _ := strings.Cut(c.request, " ")
		req := httptest.NewRequest(method, "/api/v3/repos/a/b/"+path, nil)
		req.Header = http.Header{"Content-Type": {"application/json"}}
		err := checker.Exchange(local.Exchange{
			Operation: c.operation, Request: req, RequestBody: []byte(c.body), Status: c.status, Header: req.Header, Body: []byte(c.answer),
		})
		if (err == nil) != (c.want == "") || (err != nil && !strings.Contains(err.Error(), c.want)) {
			t.Errorf("%s %s: got %v, want %q", c.request, c.body, err, c.want)
		}
	}
	if err := checker.Event(local.Event{Name: "pull_request_target", Action: "opened", Payload: []byte(`{"action":"opened"}`)}); err == nil {
		t.Error("an event without its pull request passed")
	}
}

func BenchmarkLoad(b *testing.B) {
	modules := Require(b).modules
	for b.Loop() {
		if _, err := load(modules); err != nil {
			b.Fatal(err)
		}
	}
}
