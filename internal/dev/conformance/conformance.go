// Package conformance holds the client and the local forge to GitHub's own
// description of its API and events. It is for tests, most of which use it
// through package forgetest.
//
// The description is not in this repository. Install it with
//
//	npm ci --prefix internal/dev/conformance
//
// Until then tests say that they go without it, and under CI=true they fail.
package conformance

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/routers"

	"github.com/gitcoin/gitcoin/internal/sandbox/local"
)

// actions lists the events that the local forge queues. GitHub publishes no
// schema for schedule.
var actions = []struct{ event, action string }{
	{"issue_comment", "created"}, {"issue_comment", "edited"}, {"issue_comment", "deleted"},
	{"pull_request", "opened"}, {"pull_request", "edited"}, {"pull_request", "synchronize"},
	{"pull_request", "closed"}, {"pull_request", "reopened"},
	{"pull_request", "labeled"}, {"pull_request", "unlabeled"},
	{"issues", "opened"}, {"issues", "edited"}, {"issues", "closed"}, {"issues", "reopened"},
	{"issues", "deleted"}, {"issues", "labeled"}, {"issues", "unlabeled"},
	{"push", ""}, {"workflow_dispatch", ""},
}

// A Checker checks exchanges and events. It is safe for concurrent use.
type Checker struct {
	modules string
	spec    *openapi3.T
	routes  map[string]*routers.Route // by operation id
}

var errNotInstalled = errors.New("GitHub's description is not installed; run: npm ci --prefix internal/dev/conformance")

// startDir is read before any test can change it.
var startDir, _ = os.Getwd()

var shared = sync.OnceValues(func() (*Checker, error) {
	for dir := startDir; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		modules := filepath.Join(dir, "internal", "dev", "conformance", "node_modules")
		if _, err := os.Stat(filepath.Join(modules, "@octokit")); err == nil {
			return load(modules)
		}
	}
	return nil, errNotInstalled
})

// Optional returns the checker. If the description is not installed, it logs
// that and returns nil.
func Optional(t testing.TB) *Checker {
	t.Helper()
	c, err := shared()
	if errors.Is(err, errNotInstalled) && os.Getenv("CI") != "true" {
		t.Log(err)
	} else if err != nil {
		t.Fatal(err)
	}
	return c
}

// Require returns the checker. If the description is not installed, it skips
// the test.
func Require(t testing.TB) *Checker {
	t.Helper()
	c := Optional(t)
	if c == nil {
		t.SkipNow()
	}
	return c
}

func load(modules string) (*Checker, error) {
	schemas := []string{errorSchema, validationSchema}
	for _, a := range actions {
		schemas = append(schemas, schemaName(a.event, a.action))
	}
	text, err := pruned(modules, local.Operations(), schemas)
	if err != nil {
		return nil, err
	}
	spec, err := openapi3.NewLoader().LoadFromData(text)
	if err != nil {
		return nil, fmt.Errorf("load GitHub's description: %w", err)
	}
	amend(spec.Components.Schemas)
	c := &Checker{modules, spec, map[string]*routers.Route{}}
	for path, item := range spec.Paths.Map() {
		for method, op := range item.Operations() {
			c.routes[op.OperationID] = &routers.Route{Spec: spec, Path: path, PathItem: item, Method: method, Operation: op}
		}
	}
	return c, nil
}

// amend corrects the description where GitHub itself departs from it.
func amend(schemas openapi3.Schemas) {
	property := func(s *openapi3.SchemaRef, name string) *openapi3.SchemaRef { return s.Value.Properties[name] }
	// The properties may be shared with other schemas, so each is replaced by a copy.
	allowNull := func(s *openapi3.SchemaRef, name string) {
		nullable := *property(s, name).Value
		nullable.Nullable = true
		s.Value.Properties[name] = nullable.NewRef()
	}
	// A pull request outlives its fork. The schema of the event "labeled" says so.
	allowNull(property(schemas["pull-request"], "head"), "repo")
	allowNull(property(schemas["pull-request-simple"], "head"), "repo")
	// A label needs no description. The schemas label and pull-request say so.
	allowNull(property(schemas["pull-request-simple"], "labels").Value.Items, "description")
}

// ExampleAnswer returns the first success that the description shows for a
// request: its status, and its body if it has one.
func (c *Checker) ExampleAnswer(r *http.Request) (status int, body any) {
	for _, route := range c.routes {
		if _, ok := matchPath(route.Path, r.URL); !ok || route.Method != r.Method {
			continue
		}
		for status := http.StatusOK; status <= http.StatusNoContent; status++ {
			if response := route.Operation.Responses.Status(status); response != nil {
				return status, firstExample(response.Value.Content.Get("application/json"))
			}
		}
	}
	return http.StatusNotFound, nil
}

func firstExample(media *openapi3.MediaType) any {
	if media == nil || len(media.Examples) == 0 {
		return nil
	}
	return media.Examples[slices.Min(slices.Collect(maps.Keys(media.Examples)))].Value.Value
}

// Examples returns GitHub's example payloads, by the name of their event.
func (c *Checker) Examples() (map[string][]json.RawMessage, error) {
	text, err := os.ReadFile(filepath.Join(c.modules, "@octokit", "webhooks-examples", "api.github.com", "index.json"))
	if err != nil {
		return nil, err
	}
	var events []struct {
		Name     string            `json:"name"`
		Examples []json.RawMessage `json:"examples"`
	}
	if err := json.Unmarshal(text, &events); err != nil {
		return nil, fmt.Errorf("read the example events: %w", err)
	}
	examples := map[string][]json.RawMessage{}
	for _, event := range events {
		examples[event.Name] = event.Examples
	}
	return examples, nil
}
