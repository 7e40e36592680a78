package workflow

import (
	"fmt"
	"maps"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/gitcoin/gitcoin/internal/dev/workflowtest"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/sandbox/local"
	"github.com/gitcoin/gitcoin/internal/sandbox/runner"
)

const onDefaultBranch = "github.ref == format('refs/heads/{0}', github.event.repository.default_branch)"

// committed returns every workflow of this repository, by its file name.
func committed(t *testing.T) map[string]workflowtest.Workflow {
	t.Helper()
	entries, err := os.ReadDir(filepath.Join(root, forge.GitHub.WorkflowDir))
	if err != nil {
		t.Fatal(err)
	}
	all := map[string]workflowtest.Workflow{}
	for _, e := range entries {
		all[e.Name()] = workflowtest.Parse[workflowtest.Workflow](t, read(t, Path(e.Name())))
	}
	return all
}

// ofLedger returns the workflows that run a ledger, and not the development of its tools.
func ofLedger(t *testing.T) map[string]workflowtest.Workflow {
	t.Helper()
	all := map[string]workflowtest.Workflow{}
	for _, f := range Files(Tools{}) {
		all[path.Base(f.Path)] = workflowtest.Parse[workflowtest.Workflow](t, f.Data)
	}
	return all
}

func jobsOf(workflows map[string]workflowtest.Workflow) map[string]workflowtest.Job {
	jobs := map[string]workflowtest.Job{}
	for file, w := range workflows {
		for id, job := range w.Jobs {
			jobs[file+"/"+id] = job
		}
	}
	return jobs
}

// allSteps returns the steps of every job, and of the composite action.
func allSteps(t *testing.T) map[string][]workflowtest.Step {
	t.Helper()
	steps := map[string][]workflowtest.Step{
		ActionDir: workflowtest.Parse[workflowtest.Action](t, read(t, ActionDir+"/action.yml")).Runs.Steps,
	}
	for name, job := range jobsOf(committed(t)) {
		steps[name] = job.Steps
	}
	return steps
}

func TestLeastPermissions(t *testing.T) {
	const r, w = local.Read, local.Write
	want := map[string]local.Permissions{
		"validate-tx.yml/judge":     {"contents": r, "pull-requests": w, "statuses": w, "actions": w},
		"consensus-check.yml/count": {"contents": r, "pull-requests": w, "statuses": w, "actions": w},
		"settle.yml/sweep":          {"contents": w, "pull-requests": w, "statuses": w, "actions": w, "issues": w},
		"expire-tx.yml/expire":      {"contents": r, "pull-requests": w, "statuses": w, "issues": w},
		"update-pages.yml/build":    {"contents": r, "actions": w},
		"update-pages.yml/deploy":   {"pages": w, "id-token": w},
		"answer-tip.yml/answer":     {"contents": r, "pull-requests": w, "issues": w},
		"release.yml/publish":       {"contents": w},
	}
	for file, w := range committed(t) {
		if w.Permissions == nil || len(w.Permissions) > 0 {
			t.Errorf("%s must start from `permissions: {}`", file)
		}
	}
	for name, job := range jobsOf(committed(t)) {
		allowed, listed := want[name]
		if !listed {
			allowed = local.Permissions{"contents": r}
		}
		if !maps.Equal(job.Permissions, allowed) {
			t.Errorf("%s has %v, want %v", name, job.Permissions, allowed)
		}
	}
	for name, job := range jobsOf(ofLedger(t)) {
		if writes := job.Permissions["contents"] == w; writes != (name == "settle.yml/sweep") {
			t.Errorf("settle must be the one job that writes to the ledger; %s: %v", name, writes)
		}
	}
}

// The stories and the simulation give each step the permissions of this table.
func TestRunnerGrantsWhatTheFilesDeclare(t *testing.T) {
	all := ofLedger(t)
	for file, granted := range runner.Permissions {
		delete(all[file].Jobs, "deploy") // which runs no step of ours
		jobs := slices.Collect(maps.Values(all[file].Jobs))
		if len(jobs) != 1 || !maps.Equal(jobs[0].Permissions, granted) {
			t.Errorf("the runner grants %s %v, and its jobs are %v", file, granted, jobs)
		}
	}
}

func TestJobsEndInTime(t *testing.T) {
	for name, job := range jobsOf(committed(t)) {
		if job.Timeout < 1 || job.Timeout > 120 {
			t.Errorf("%s has a timeout of %d minutes", name, job.Timeout)
		}
	}
}

func TestActionsArePinned(t *testing.T) {
	pin := regexp.MustCompile(`^(actions/[a-z-]+)(?:/[a-z]+)?@([0-9a-f]{40})$`)
	commits := map[string]string{}
	for name, steps := range allSteps(t) {
		for _, s := range steps {
			if s.Uses == "" || s.Uses == "./"+ActionDir {
				continue
			}
			match := pin.FindStringSubmatch(s.Uses)
			if match == nil {
				t.Errorf("%s uses %s, which is not one of GitHub's own actions pinned by commit", name, s.Uses)
			} else if other := commits[match[1]]; other != "" && other != match[2] {
				t.Errorf("%s is pinned to both %s and %s", match[1], other, match[2])
			} else {
				commits[match[1]] = match[2]
			}
		}
	}
}

func TestShellLinesHoldNoEventTextAndNoLogic(t *testing.T) {
	logic := regexp.MustCompile(`\n.|;|&&|\|\||\$\(|` + "`")
	for name, steps := range allSteps(t) {
		for _, s := range steps {
			if strings.Contains(s.Run, "${{") || logic.MatchString(s.Run) {
				t.Errorf("%s runs %q, and must run one command, with no expression in it", name, s.Run)
			}
			// Only a shell that is named runs with pipefail.
			if strings.Contains(s.Run, "|") && s.Shell != "bash" {
				t.Errorf("%s: the pipe in %q would hide a failure", name, s.Run)
			}
			for _, value := range slices.Concat(slices.Collect(maps.Values(s.Env)), slices.Collect(maps.Values(s.With))) {
				if strings.Contains(value, "github.event") || strings.Contains(value, "github.head_ref") || strings.Contains(value, "secrets.") {
					t.Errorf("%s hands a step %q", name, value)
				}
			}
		}
	}
}

func TestOnlyTheDefaultBranchRuns(t *testing.T) {
	// Each of these events takes the workflow from the default branch, or needs write access.
	trusted := []string{"pull_request_target", "issues", "issue_comment", "schedule", "push", "workflow_dispatch"}
	for file, w := range ofLedger(t) {
		for event := range w.On {
			if !slices.Contains(trusted, event) {
				t.Errorf("%s runs on %s", file, event)
			}
		}
	}
	const ofASlip = " && (!github.event.issue || !github.event.issue.pull_request && github.event.issue.state == 'open' && contains(github.event.issue.body, 'GITCOIN_SLIP'))"
	const ofATip = "(github.event_name == 'issues' && !contains(github.event.issue.body, 'GITCOIN_SLIP') || " +
		"(contains(github.event.comment.body, '/tip') || contains(github.event.comment.body, '/bounty')) && " +
		"github.event.comment.user.type != 'Bot') && "
	guards := []string{ofATip + onDefaultBranch, "github.event_name == 'schedule' || " + onDefaultBranch + ofASlip, onDefaultBranch, "github.event.issue.pull_request && " + onDefaultBranch, "github.event_name == 'schedule' || " + onDefaultBranch}
	for name, job := range jobsOf(ofLedger(t)) {
		if job.Needs == nil && !slices.Contains(guards, job.If) {
			t.Errorf("%s may run off the default branch: if: %s", name, job.If)
		}
	}
	for name, steps := range allSteps(t) {
		for _, s := range steps {
			if !strings.HasPrefix(s.Uses, "actions/checkout@") {
				continue
			}
			for input := range s.With {
				if !slices.Contains([]string{"persist-credentials", "fetch-depth", "filter", "sparse-checkout"}, input) {
					t.Errorf("%s gives checkout %s, and must check out its own commit", name, input)
				}
			}
			if s.With["persist-credentials"] != "false" {
				t.Errorf("%s leaves its token on disk", name)
			}
		}
	}
}

func TestOnlyAuditsCheckOutHistoryAndNoJobCoinFiles(t *testing.T) {
	for name, job := range jobsOf(ofLedger(t)) {
		if with := job.Steps[0].With; strings.HasPrefix(job.Steps[0].Uses, "actions/checkout@") {
			folders := strings.Fields(with["sparse-checkout"])
			depth, filter := "", "blob:none"
			if strings.Contains(name, "audit") || strings.Contains(name, "pages") {
				depth, filter = "0", "blob:limit=100m"
			}
			if with["fetch-depth"] != depth || with["filter"] != filter || len(folders) == 0 || slices.Contains(folders, "utxo") {
				t.Errorf("%s checks out with %v", name, with)
			}
		}
	}
}

// On a cold cache, the action may build only the command that it is told of.
func TestEachJobAsksForItsCommandAndHandsItTheToken(t *testing.T) {
	for name, job := range jobsOf(ofLedger(t)) {
		asked := ""
		for _, s := range job.Steps {
			if s.Uses == "./"+ActionDir {
				asked = s.With["command"]
			} else if command, _, _ := strings.Cut(s.Run, " "); s.Run != "" && command != asked && command != "sleep" {
				t.Errorf("%s runs %s, and asked for %q", name, command, asked)
			}
			writes := s.Run != "" && (job.Permissions["pull-requests"] == local.Write || job.Permissions["actions"] == local.Write)
			if handed := s.Env["GITHUB_TOKEN"] == "${{ github.token }}"; handed != writes {
				t.Errorf("%s: %q gets the token: %v", name, s.Run+s.Uses, handed)
			}
		}
	}
}

func TestEveryChangeToAProposalOrVoteStartsARun(t *testing.T) {
	all := ofLedger(t)
	for _, c := range []struct {
		file, event string
		types       []string
	}{
		{"validate-tx.yml", "pull_request_target", []string{"opened", "edited", "synchronize", "reopened", "ready_for_review"}},
		{"consensus-check.yml", "issue_comment", []string{"created", "edited", "deleted"}},
		{"answer-tip.yml", "issue_comment", []string{"created"}},
		{"answer-tip.yml", "issues", []string{"closed"}},
		{"settle.yml", "issues", []string{"opened", "edited", "reopened"}},
		{"settle.yml", "issue_comment", []string{"created", "edited", "deleted"}},
	} {
		if got := all[c.file].On[c.event].Types; !slices.Equal(got, c.types) {
			t.Errorf("%s runs on %v, want %v", c.file, got, c.types)
		}
	}
}

// The token's own writes start no run, and a concurrency group drops all but
// the last run that waits.
func TestNoWorkRestsOnOneEvent(t *testing.T) {
	all := ofLedger(t)
	for _, file := range []string{"settle.yml", "update-pages.yml"} {
		if _, ok := all[file].On["workflow_dispatch"]; !ok {
			t.Errorf("no step can start %s", file)
		}
	}
	for _, file := range []string{"settle.yml", "expire-tx.yml"} {
		if crons := all[file].On["schedule"].Crons; len(crons) != 1 || strings.HasPrefix(crons[0], "0") {
			t.Errorf("%s needs a schedule, off the hour when GitHub drops most; it has %q", file, crons)
		}
	}
	// On the workflow, a run that is skipped for its branch would displace one that waits.
	if settle := all["settle.yml"]; settle.Concurrency != nil || settle.Jobs["sweep"].Concurrency != "settle" {
		t.Error("settle needs one concurrency group, on its job, that cancels no run in progress")
	}
	if events := slices.Collect(maps.Keys(all["audit.yml"].On)); !slices.Equal(events, []string{"workflow_dispatch"}) {
		t.Errorf("the matrix audit runs on %v", events)
	}
}

func TestADeployIsTriedAsOftenAsTheRunnerTriesIt(t *testing.T) {
	steps := ofLedger(t)["update-pages.yml"].Jobs["deploy"].Steps
	if len(steps) != 2*len(runner.DeployPauses)+1 || steps[len(steps)-1].MayFail {
		t.Fatalf("want a try after each of %v, and the last to fail the job: %+v", runner.DeployPauses, steps)
	}
	for i, pause := range runner.DeployPauses {
		try, wait, next := steps[2*i], steps[2*i+1], steps[2*i+2]
		failed := "steps." + try.ID + ".outcome == 'failure'"
		if !try.MayFail || wait.Run != fmt.Sprint("sleep ", pause.Seconds()) || wait.If != failed || next.If != failed || next.Uses != try.Uses {
			t.Errorf("after %+v come %+v and %+v", try, wait, next)
		}
	}
}

func TestGoVersionFollowsGoMod(t *testing.T) {
	want := string(regexp.MustCompile(`(?m)^go (\d+\.\d+)`).FindSubmatch(read(t, "go.mod"))[1]) + ".x"
	for name, steps := range allSteps(t) {
		for _, s := range steps {
			if strings.HasPrefix(s.Uses, "actions/setup-go@") && s.With["go-version"] != want {
				t.Errorf("%s sets up Go %s, want %s", name, s.With["go-version"], want)
			}
		}
	}
}
