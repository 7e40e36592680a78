//go:build e2e

package e2e

import (
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gitcoin/gitcoin/internal/dev/forgetest"
	"github.com/gitcoin/gitcoin/internal/dev/workflowtest"
	"github.com/gitcoin/gitcoin/internal/founder/workflow"
	"github.com/gitcoin/gitcoin/internal/git/atomicfile"
	"github.com/gitcoin/gitcoin/internal/sandbox/local"
)

// A runner plays GitHub Actions with act. Which workflows an event starts, and
// what each job's token may do, it reads from the files that the forge holds.
type runner struct {
	t     *testing.T
	forge *forgetest.Forge
	repo  string
	// store holds what outlasts a run: the folders cache and site.
	store string
}

// A run is one workflow that ran.
type run struct {
	file, log string
	err       error
}

func newRunner(t *testing.T, f *forgetest.Forge, repo string) *runner {
	if _, err := exec.LookPath("act"); err != nil && os.Getenv("CI") == "true" {
		t.Fatal(err)
	} else if err != nil {
		t.Skip("act is not on the PATH; `make test` installs it")
	}
	r := &runner{t, f, repo, t.TempDir()}
	// A job must not find the go of this machine before it has set one up.
	check(t, atomicfile.Write(filepath.Join(r.store, "bin", "go"), []byte("#!/bin/sh\necho 'go is not set up' >&2\nexit 1\n"), 0o755))
	check(t, atomicfile.Write(filepath.Join(r.store, "bin", "sleep"), []byte("#!/bin/sh\n"), 0o755))
	return r
}

// A start is a workflow that an event has started.
type start struct {
	local.Event
	file string
}

// drain runs the queued events, and those that they cause. As in a concurrency
// group, a run that waits gives way to a later one of its kind.
func (r *runner) drain() (runs []run) {
	for queue := r.started(); len(queue) > 0; queue = append(queue[1:], r.started()...) {
		next := queue[0]
		if slices.ContainsFunc(queue[1:], func(s start) bool { return s.file == next.file && s.Ref == next.Ref && s.Pull == next.Pull }) {
			continue
		}
		// Act says nothing of a job that its condition skips.
		if run := r.act(next.Event, next.file); run.err != nil || strings.Contains(run.log, "Job succeeded") {
			runs = append(runs, run)
		}
	}
	return runs
}

// expect drains the events, and requires that just these workflows ran and passed.
func (r *runner) expect(files ...string) []run {
	r.t.Helper()
	runs := r.drain()
	var ran []string
	for _, run := range runs {
		if ran = append(ran, run.file); run.err != nil {
			r.t.Fatalf("%s failed:\n%s", run.file, run.log)
		}
	}
	if !slices.Equal(ran, files) {
		r.t.Fatalf("ran %v, want %v", ran, files)
	}
	return runs
}

// file returns a workflow as a commit has it.
func (r *runner) file(commit, name string) []byte {
	return []byte(newShell(r.forge.Dir(r.repo)).run(r.t, "git", "cat-file", "blob", commit+":"+workflow.Path(name)))
}

func (r *runner) started() (queue []start) {
	for _, e := range r.forge.Events() {
		for _, f := range workflow.Files(workflow.Tools{}) {
			if name := path.Base(f.Path); e.Repository == r.repo && r.forge.MayRun(e, name) && r.listens(name, e) {
				queue = append(queue, start{e, name})
			}
		}
	}
	return queue
}

func (r *runner) listens(name string, e local.Event) bool {
	on, listed := workflowtest.Parse[workflowtest.Workflow](r.t, r.file(e.Commit, name)).On[e.Name]
	due := func(cron string) bool { return strings.Contains(string(e.Payload), `"`+cron+`"`) }
	return listed && (on.Types == nil || slices.Contains(on.Types, e.Action)) && (on.Crons == nil || slices.ContainsFunc(on.Crons, due))
}

func (r *runner) act(e local.Event, name string) run {
	data := r.file(e.Commit, name)
	dir := r.t.TempDir()
	defer os.RemoveAll(dir)
	check(r.t, atomicfile.Write(filepath.Join(dir, name), data, 0o644))
	token, tokens := r.tokens(workflowtest.Parse[workflowtest.Workflow](r.t, data))
	env := must(r.forge.Environment(e, token, dir))(r.t)
	args := []string{
		e.Name, "--workflows", name, "--eventpath", env["GITHUB_EVENT_PATH"], "--secret", "GITHUB_TOKEN=" + token,
		"--platform", "ubuntu-latest=-self-hosted", "--action-offline-mode", "--no-skip-checkout", "--no-cache-server",
		"--container-daemon-socket", "-",
	}
	for _, v := range slices.Concat(tokens, []string{
		"GITHUB_REPOSITORY=" + r.repo, "GITHUB_REF=" + e.Ref, "SHA_REF=" + e.Commit,
		"GITHUB_SERVER_URL=" + r.forge.URL(), "GITHUB_API_URL=" + r.forge.APIURL(),
		"STORE=" + r.store, "ARTIFACTS=" + r.t.TempDir(), "GO_BIN=" + goBin,
	}) {
		args = append(args, "--env", v)
	}
	sh := newShell(dir, slices.Concat(goEnv, []string{
		"PATH=" + filepath.Join(r.store, "bin") + ":" + os.Getenv("PATH"),
		// Act would otherwise ask its makers for news, and look for Docker's socket.
		"ACT_DISABLE_VERSION_CHECK=1", "DOCKER_HOST=unix://" + filepath.Join(dir, "no-docker"),
	})...)
	began := time.Now()
	log, err := sh.command("act", append(args, r.standIns(data)...)...).CombinedOutput()
	r.t.Logf("%s on %s took %.1f s", name, e.Name, time.Since(began).Seconds())
	return run{name, string(log), err}
}

// tokens gives each job a token with the permissions that it declares. Act has
// one github.token for a whole run, which is that of the job that hands it to a
// step. With no such job it may do nothing.
func (r *runner) tokens(w workflowtest.Workflow) (token string, env []string) {
	token = r.forge.Job(r.repo, nil)
	for id, job := range w.Jobs {
		own := r.forge.Job(r.repo, job.Permissions)
		if slices.ContainsFunc(job.Steps, func(s workflowtest.Step) bool { return s.Env["GITHUB_TOKEN"] != "" }) {
			token = own
		}
		var grants []string
		for _, scope := range slices.Sorted(maps.Keys(job.Permissions)) {
			grants = append(grants, fmt.Sprintf("%s:%s", scope, job.Permissions[scope]))
		}
		env = append(env, "TOKEN_"+id+"="+own, "GRANTS_"+id+"="+strings.Join(grants, ","))
	}
	return token, env
}

// standIns returns the flags that keep act from fetching any action.
func (r *runner) standIns(file []byte) []string {
	flags := []string{"--local-repository", home + "@" + commit + "=" + source}
	action := must(os.ReadFile(filepath.Join(source, workflow.ActionDir, "action.yml")))(r.t)
	for _, use := range regexp.MustCompile(`uses: actions/([\w-]+)\S*@(\w+)`).FindAllSubmatch(slices.Concat(file, action), -1) {
		standIn := filepath.Join(source, "internal/dev/e2e/testdata/actions", string(use[1]))
		flags = append(flags, "--local-repository", fmt.Sprintf("actions/%s@%s=%s", use[1], use[2], standIn))
	}
	return flags
}
