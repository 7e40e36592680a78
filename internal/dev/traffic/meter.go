// Package traffic runs the workflow steps as an empty runner would, and counts
// what git exchanges with the local forge, where real `git upload-pack` answers.
package traffic

import (
	"cmp"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"

	"go.yaml.in/yaml/v3"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/dev/workflowtest"
	"github.com/gitcoin/gitcoin/internal/founder/workflow"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/sandbox/githost"
	"github.com/gitcoin/gitcoin/internal/sandbox/local"
	"github.com/gitcoin/gitcoin/internal/sandbox/runner"
	"github.com/gitcoin/gitcoin/internal/step"
	"github.com/gitcoin/gitcoin/internal/step/actions"
	"github.com/gitcoin/gitcoin/internal/step/tip"
	"github.com/gitcoin/gitcoin/internal/wallet/payout"
)

// A Cost is what git exchanged with the forge.
type Cost struct {
	// Fetches counts each time that git connects to read, if only to list refs.
	Fetches int64
	// Bytes are those of all requests and answers, pushes too, less HTTP's headers.
	Bytes int64
}

// A Job is one run of a workflow's step.
type Job struct {
	Checkout, Step Cost
	Log            string
	Err            error
}

// Total adds the checkout to the step.
func (j Job) Total() Cost {
	return Cost{j.Checkout.Fetches + j.Step.Fetches, j.Checkout.Bytes + j.Step.Bytes}
}

// Says ends the test unless the job passed, with some words in its log.
func (j Job) Says(t lt.T, words string) Job {
	t.Helper()
	if j.Err != nil || !strings.Contains(j.Log, words) {
		t.Fatalf("the job ends with %v, and must say %q:\n%s", j.Err, words, j.Log)
	}
	return j
}

// A meter stands before the forge.
type meter struct {
	forge          http.Handler
	fetches, bytes atomic.Int64
	fails          atomic.Pointer[func(int64) bool]
}

type counted struct {
	http.ResponseWriter
	io.ReadCloser
	bytes *atomic.Int64
}

func (c counted) Read(p []byte) (int, error) {
	n, err := c.ReadCloser.Read(p)
	c.bytes.Add(int64(n))
	return n, err
}

func (c counted) Write(p []byte) (int, error) {
	c.bytes.Add(int64(len(p)))
	return c.ResponseWriter.Write(p)
}

func (m *meter) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if r.URL.Query().Get("service") == githost.FetchService {
		if n, fails := m.fetches.Add(1), m.fails.Load(); fails != nil && (*fails)(n) {
			http.Error(w, "an outage", http.StatusServiceUnavailable)
			return
		}
	}
	c := counted{w, r.Body, &m.bytes}
	r.Body = c
	m.forge.ServeHTTP(c, r)
}

func (m *meter) take() Cost { return Cost{m.fetches.Swap(0), m.bytes.Swap(0)} }

// Run runs a workflow's step for an event, in a folder of its own.
func (s *Stage) Run(name string, e local.Event) (job Job) {
	s.T.Helper()
	m := &meter{forge: s.Forge}
	server := httptest.NewServer(m)
	defer server.Close()
	dir := s.T.TempDir()
	defer os.RemoveAll(dir)
	token := lt.Must(s.Forge.JobToken(Repository, runner.Permissions[name]))(s.T)
	variables := lt.Must(s.Forge.Environment(e, token, dir))(s.T)
	variables["GITHUB_SERVER_URL"], variables["GITHUB_WORKSPACE"] = server.URL, filepath.Join(dir, "workspace")
	env := lt.Must(actions.Load(func(name string) string { return variables[name] }))(s.T)

	s.checkOut(env, s.inputs(name), e.Commit)
	if job.Checkout = m.take(); s.Fails != nil {
		m.fails.Store(&s.Fails)
	}
	var log strings.Builder
	job.Err = s.step(env, name, e, &log)
	job.Step, job.Log = m.take(), log.String()
	s.Follow()
	return job
}

// inputs returns what a workflow's file gives actions/checkout.
func (s *Stage) inputs(name string) map[string]string {
	files := workflow.Files(workflow.Tools{})
	var file workflowtest.Workflow
	s.check(yaml.Unmarshal(files[slices.IndexFunc(files, func(f object.Edit) bool { return f.Path == workflow.Path(name) })].Data, &file))
	for _, job := range file.Jobs {
		if first := job.Steps[0]; strings.HasPrefix(first.Uses, "actions/checkout@") {
			if s.Whole && first.With["fetch-depth"] != "0" {
				first.With["fetch-depth"], first.With["filter"] = "0", "blob:limit=1k"
			}
			return first.With
		}
	}
	s.T.Fatalf("%s has no checkout", name)
	return nil
}

// checkOut runs the commands that actions/checkout does for a sparse checkout.
func (s *Stage) checkOut(env *actions.Env, with map[string]string, commit string) {
	const tracking = "refs/remotes/origin/" + branch
	wanted := []string{"origin", "+refs/heads/*:refs/remotes/origin/*", "+refs/tags/*:refs/tags/*"}
	if depth := cmp.Or(with["fetch-depth"], "1"); depth != "0" {
		wanted = []string{"--depth=" + depth, "origin", "+" + commit + ":" + tracking}
	}
	repo := lt.Must(gitdb.Init(s.ctx, env.Workspace, "unborn"))(s.T)
	for _, args := range [][]string{
		{"remote", "add", "origin", env.CloneURL()},
		{"config", "gc.auto", "0"},
		append([]string{"fetch", "--no-tags", "--prune", "--no-recurse-submodules", "--filter=" + cmp.Or(with["filter"], "blob:none")}, wanted...),
		append([]string{"sparse-checkout", "set"}, strings.Fields(with["sparse-checkout"])...),
		{"checkout", "--force", "-B", branch, tracking},
	} {
		lt.Must(repo.Git(s.ctx, args...))(s.T)
	}
	s.check(repo.Close())
}

func (s *Stage) step(env *actions.Env, name string, e local.Event, log io.Writer) error {
	if name == step.WorkflowTip {
		return env.AnswerTip(s.ctx, log, tip.Jar{ParseAmount: payout.ParseAmount})
	}
	job, err := env.Open(s.ctx, log)
	if err != nil {
		return err
	}
	defer job.Repo.Close()
	job.Now, job.Sleep = s.Forge.Now, s.Forge.Sleep
	if name == step.WorkflowPages {
		return job.Republish(s.ctx, s.Tip()) // the audit before it fetches nothing
	}
	return runner.Job(s.ctx, job, name, e.Pull)
}
