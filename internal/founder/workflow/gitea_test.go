package workflow

import (
	"maps"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/dev/workflowtest"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/step"
)

func TestEachForgesFilesAreKnownAgain(t *testing.T) {
	pinned := ledgertest.Must(ParseTools("acme/gitcoin@" + commit))(t)
	for _, on := range []ledger.Forge{ledger.GitHub, ledger.Gitea, ledger.NoForge} {
		for _, want := range []Tools{{}, pinned} {
			in := Installed{Files: map[string][]byte{}}
			for _, f := range FilesOn(on, want) {
				if in.Files[path.Base(f.Path)] = f.Data; !Ours(f.Data) {
					t.Errorf("%s is not known for ours", f.Path)
				}
			}
			if got, err := in.called(on); got != want || err != nil {
				t.Errorf("on %s, got %v and %v, want %v", on, got, err, want)
			}
			for name, data := range in.Files {
				in.Files[name] = []byte("tools=.\n")
				if _, err := in.called(on); err == nil && !slices.Contains(optional, name) {
					t.Errorf("on %s, a stranger's %s passed", on, name)
				}
				in.Files[name] = data
			}
		}
	}
}

func TestOnGiteaOnlySettleGetsTheSecretAndNoJobRunsAProposal(t *testing.T) {
	logic := regexp.MustCompile(`\n.|;|&&|\|\||\$\(|\$\{\{|` + "`")
	const clone = `git clone --quiet --single-branch --no-checkout "$GITHUB_SERVER_URL/$GITHUB_REPOSITORY.git" .`
	// A block cancels the runs of a push and of the schedule, so settle has neither.
	events := map[string][]string{
		step.WorkflowSettle: {"issue_comment", "issues", "pull_request_target", "workflow_dispatch"},
		step.WorkflowPages:  {"push", "workflow_dispatch"},
		"wake.yml":          {"schedule"},
	}
	for _, f := range folder("files/gitea", GiteaDir, Tools{}) {
		name, w := path.Base(f.Path), workflowtest.Parse[workflowtest.Workflow](t, f.Data)
		if got := slices.Sorted(maps.Keys(w.On)); !slices.Equal(got, events[name]) {
			t.Errorf("%s runs on %v", name, got)
		}
		secrets := 0
		for _, job := range w.Jobs {
			if job.RunsOn != RunnerLabel || job.Timeout == 0 {
				t.Errorf("%s runs on %q, for %d minutes", name, job.RunsOn, job.Timeout)
			}
			for _, s := range job.Steps {
				if s.Uses != "" || logic.MatchString(s.Run) || strings.HasPrefix(s.Run, "git ") && s.Run != clone && s.Run != "git checkout HEAD -- .gitea" {
					t.Errorf("%s has the step %q", name, s.Uses+s.Run)
				}
				for _, value := range s.Env {
					if value == "${{ secrets."+BotSecret+" }}" && s.Run == "settle" {
						secrets++
					} else if strings.Contains(value, "github.event") && value != "${{ github.event.repository.html_url }}" || strings.Contains(value, "head_ref") {
						t.Errorf("%s hands a step %q", name, value)
					}
				}
			}
		}
		if strings.Count(string(f.Data), "secrets.") != secrets || (secrets == 1) != (name == step.WorkflowSettle) {
			t.Errorf("%s gives a secret to the wrong steps", name)
		}
	}
}

func TestTheScriptBuildsEachVersionOnce(t *testing.T) {
	source, cache := t.TempDir(), t.TempDir()
	commitAll := func(files map[string]string) string {
		for name, content := range files {
			file := filepath.Join(source, name)
			if os.MkdirAll(filepath.Dir(file), 0o755) != nil || os.WriteFile(file, []byte(content), 0o644) != nil {
				t.Fatal("cannot write", file)
			}
		}
		var out []byte
		for _, line := range []string{"init -q", "add .", "-c user.name=a -c user.email=a@example.com commit -qm next", "rev-parse HEAD"} {
			out = ledgertest.Must(gitdb.Command(gitdb.Isolate(t.Context()), source, strings.Fields(line)...).Output())(t)
		}
		return strings.TrimSpace(string(out))
	}
	run := func(tools Tools, mirror string) (string, error) {
		cmd := exec.CommandContext(t.Context(), "sh", "-c", string(file("files/tools.sh", "", tools).Data), "tools.sh", cache)
		cmd.Dir, cmd.Env = source, append(os.Environ(), "GITCOIN_TOOLS_URL="+mirror, "GOPROXY=off")
		out, err := cmd.Output()
		return strings.TrimSpace(string(out)), err
	}
	const program = "package main\n\nfunc main() {}\n"
	good := commitAll(map[string]string{
		"go.mod": "module tools\n", "go.sum": "", "docs/a": "", "internal/a": "", "pkg/a": "",
		"cmd/gitcoin/main.go": program, "cmd/settle/main.go": program, "cmd/update-ledger/main.go": program,
	})
	own := ledgertest.Must(run(Tools{}, ""))(t)
	if commitAll(map[string]string{"utxo/a": ""}); ledgertest.Must(run(Tools{}, ""))(t) != own {
		t.Error("a block cost the commands")
	}
	commitAll(map[string]string{"cmd/settle/main.go": "broken"})
	if dir, err := run(Tools{}, ""); err == nil || dir != "" {
		t.Errorf("a build that failed gave %q", dir)
	}

	pinned, gone := ledgertest.Must(ParseTools("acme/gitcoin@"+good))(t), t.TempDir()
	if _, err := run(pinned, gone); err == nil {
		t.Error("it built with no source")
	}
	built := ledgertest.Must(run(pinned, source))(t)
	if again, err := run(pinned, gone); again != built || err != nil || exec.CommandContext(t.Context(), filepath.Join(built, "settle")).Run() != nil {
		t.Errorf("got %q, then %q and %v", built, again, err)
	}
	if left := ledgertest.Must(os.ReadDir(filepath.Join(cache, "gitcoin")))(t); len(left) != 2 {
		t.Errorf("the cache holds %v", left)
	}
}
