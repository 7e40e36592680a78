package actions_test

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/gitcoin/gitcoin/internal/dev/conformance"
	"github.com/gitcoin/gitcoin/internal/dev/forgetest"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/step/actions"
)

type variables map[string]string

func (v variables) get(name string) string { return v[name] }

func job(t *testing.T, dir, event, payload string) variables {
	v := variables{
		"GITHUB_REPOSITORY": "alice/ledger", "GITHUB_EVENT_NAME": event, "GITHUB_TOKEN": "TheSecret",
		"GITHUB_EVENT_PATH":   filepath.Join(dir, "event.json"),
		"GITHUB_STEP_SUMMARY": filepath.Join(dir, "summary"), "GITHUB_OUTPUT": filepath.Join(dir, "output"),
	}
	check(t, os.WriteFile(v["GITHUB_EVENT_PATH"], []byte(payload), 0o644))
	return v
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func load(t *testing.T, v variables) *actions.Env {
	t.Helper()
	env, err := actions.Load(v.get)
	check(t, err)
	return env
}

func read(t *testing.T, file string) string {
	text, err := os.ReadFile(file)
	check(t, err)
	return string(text)
}

func TestLoadReadsGitHubsExampleEvents(t *testing.T) {
	examples, err := conformance.Require(t).Examples()
	check(t, err)
	examples["pull_request_target"] = examples["pull_request"]
	// In these, the address disagrees with the rest of the example.
	contradictory := map[string]string{"issues 21": "0", "pull_request_review 1": "2"}
	dir, withPull := t.TempDir(), map[string]int{}
	for event, payloads := range examples {
		for i, payload := range payloads {
			env := load(t, job(t, dir, event, string(payload)))
			// The number is checked against a field that Load does not read.
			type page struct {
				URL string `json:"html_url"`
			}
			var p struct {
				Issue page
				Pull  page `json:"pull_request"`
			}
			check(t, json.Unmarshal(payload, &p))
			want := "0"
			for _, url := range []string{p.Issue.URL, p.Pull.URL} {
				if strings.Contains(url, "/pull/") {
					want = path.Base(url)
					withPull[event]++
				}
			}
			want = cmp.Or(contradictory[fmt.Sprint(event, " ", i)], want)
			if fmt.Sprint(env.Pull) != want || (want != "0" && env.DefaultBranch == "") {
				t.Errorf("%s %d: pull request %d on %q, want %s", event, i, env.Pull, env.DefaultBranch, want)
			}
		}
	}
	if withPull["pull_request_target"] == 0 || len(examples["issue_comment"]) == 0 {
		t.Errorf("the examples lack our events: %v", withPull)
	}
}

func TestLoadReadsTheLocalForgesEvents(t *testing.T) {
	const repo = "alice/ledger"
	f, ctx := forgetest.Start(t), t.Context()
	token := f.User("alice").Token
	f.Repository(repo)
	check(t, f.AllowEvents(repo))
	f.Write(token, repo, "main", nil)
	f.Write(token, repo, "one", nil)
	client := f.As(token, repo)
	_, err := client.OpenPull(ctx, forge.NewPull{Title: "x", HeadOwner: "alice", HeadBranch: "one", BaseBranch: "main"})
	check(t, errors.Join(err, client.Comment(ctx, 1, "hello"), f.Schedule(repo, "7 * * * *")))

	var got []string
	for _, event := range f.Events()[1:] {
		v, err := f.Environment(event, token, t.TempDir())
		check(t, err)
		env := load(t, v)
		got = append(got, fmt.Sprintf("%s/%s/%d/%s", env.Event, env.Action, env.Pull, env.DefaultBranch))
		if env.APIURL != f.APIURL() || env.CloneURL() != f.CloneURL(repo) || env.Token != token {
			t.Errorf("%v has the wrong addresses or token", env)
		}
	}
	if want := "[push//0/main pull_request_target/opened/1/main issue_comment/created/1/main schedule//0/]"; fmt.Sprint(got) != want {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestLoadRefuses(t *testing.T) {
	for _, c := range []struct{ event, payload, variable, value, want string }{
		{"push", "{}", "GITHUB_REPOSITORY", "", "not running in GitHub Actions"},
		{"push", "{}", "GITHUB_API_URL", "https://api.invalid", "set both"},
		{"push", "{}", "GITHUB_EVENT_PATH", "missing.json", "missing.json"},
		{"push", "", "", "", "not an event's JSON"},
		{"issue_comment", "{}", "GITHUB_EVENT_PATH", "", "issue_comment needs it"},
		{"pull_request_target", "{}", "", "", "names no pull request"},
		{"pull_request_target", `{"pull_request":{"number":"1"}}`, "", "", "not an event's JSON"},
	} {
		v := job(t, t.TempDir(), c.event, c.payload)
		v[c.variable] = c.value
		if _, err := actions.Load(v.get); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v: got %v", c, err)
		}
	}
}

func TestPrintingAnEnvLeavesOutTheToken(t *testing.T) {
	env := load(t, job(t, t.TempDir(), "push", "{}"))
	if text := fmt.Sprintf("%v %+v %#v", env, *env, env); strings.Contains(text, env.Token) {
		t.Error(text)
	}
}

func TestAValueCannotSetASecondOutput(t *testing.T) {
	v := job(t, t.TempDir(), "push", "{}")
	env := load(t, v)
	check(t, errors.Join(env.SetOutput("landed", "2"), env.SetOutput("memo", "x\nEOF\nlanded=9")))
	match := regexp.MustCompile(`^landed=2\nmemo<<(\w{30})\nx\nEOF\nlanded=9\n(\w+)\n$`).FindStringSubmatch(read(t, v["GITHUB_OUTPUT"]))
	if match == nil || match[1] != match[2] {
		t.Error(read(t, v["GITHUB_OUTPUT"]))
	}
	if env.SetOutput("a=b\nc", "") == nil {
		t.Error("a name with a line break passed")
	}
}

func TestTheSummaryStaysWithinItsLimit(t *testing.T) {
	v := job(t, t.TempDir(), "push", "{}")
	env := load(t, v)
	long := strings.Repeat("x", 1<<20)
	check(t, errors.Join(env.Summary("# One\n"), env.Summary("Two"), env.Summary(long), env.Summary(long), env.Summary("Late")))
	if got, want := read(t, v["GITHUB_STEP_SUMMARY"]), "# One\n\nTwo\n\nThe rest is left out: a summary holds 1 MiB.\n"; got != want {
		t.Errorf("got %.100q", got)
	}
}

func TestAStepWithoutFilesWritesNothing(t *testing.T) {
	env := load(t, variables{"GITHUB_REPOSITORY": "alice/ledger"})
	check(t, errors.Join(env.Summary("x"), env.SetOutput("a", "b")))
	if env.CloneURL() != "https://github.com/alice/ledger.git" || env.Workspace != "." {
		t.Errorf("defaults: %s in %s", env.CloneURL(), env.Workspace)
	}
}
