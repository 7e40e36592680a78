//go:build gitea

package founder_test

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/gitcoin/gitcoin/internal/dev/giteatest"
	"github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/dev/stories"
	"github.com/gitcoin/gitcoin/internal/forge/gitea"
)

func TestGiteaFromCron(t *testing.T) { onGitea(t, "cron.txtar") }

// The runner has no route to GitHub or to a module proxy. It fetches the tools
// from a mirror on the server, and builds them with this machine's caches for Go.
func TestGiteaWorkflows(t *testing.T) {
	const unnamed = "RUNNER names no binary of Gitea's runner, so the workflow files are not run"
	if os.Getenv("RUNNER") == "" && os.Getenv("CI") == "true" {
		t.Fatal(unnamed)
	} else if os.Getenv("RUNNER") == "" {
		t.Skip(unnamed)
	}
	onGitea(t, "runner.txtar")
}

// onGitea tells a story on a real server. It has the accounts ann.lee, bob and
// bot, whose tokens are in $ANN, $BOB and $BOT, and the empty ann.lee/ledger at $URL.
func onGitea(t *testing.T, story string) {
	s := giteatest.StartWith(t, giteatest.Options{Config: "[api]\nMAX_RESPONSE_ITEMS = 500\n[cron.start_schedule_tasks]\nENABLED = true\nSCHEDULE = @every 5s\n"})
	ann := s.User("ann.lee")
	variables := []string{
		"ANN=" + ann.Token, "BOB=" + s.User("bob").Token, "BOT=" + s.User("bot").Token, "ADMIN=" + s.Admin.Token,
		"GITEA_SERVER_URL=" + s.URL, "URL=" + s.Repository(ann, "ledger"), "MIRROR=" + s.Repository(ann, "tools"),
		"SOURCE=" + ledgertest.Must(filepath.Abs("../../../.."))(t), "RUNNER=" + os.Getenv("RUNNER"),
		"GIT_CONFIG_NOSYSTEM=1", "GIT_TERMINAL_PROMPT=0",
	}
	caches := strings.Fields(string(ledgertest.Must(exec.CommandContext(t.Context(), "go", "env", "GOMODCACHE", "GOCACHE").Output())(t)))
	variables = append(variables, "GOMODCACHE="+caches[0], "GOCACHE="+caches[1], "GOPROXY=off")
	testscript.Run(t, testscript.Params{
		Files: []string{"testdata/gitea/" + story}, RequireExplicitExec: true,
		Setup: func(env *testscript.Env) error {
			env.Vars = append(env.Vars, variables...)
			env.Setenv("HOME", filepath.Join(env.WorkDir, "home"))
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": stories.Exits, "api": api, "await": await, "capture": capture},
	})
}

// capture is "capture NAME", which keeps the last output in a variable.
func capture(ts *testscript.TestScript, _ bool, args []string) {
	ts.Setenv(args[0], strings.TrimSpace(ts.ReadFile("stdout")))
}

// api is "api STATUS METHOD PATH [JSON]", with $GITEA_TOKEN. A path that does not
// begin with a slash is below the ledger's repository.
func api(ts *testscript.TestScript, _ bool, args []string) {
	status, answer := request(ts, "GITEA_TOKEN", args[1], args[2], strings.Join(args[3:], ""))
	if fmt.Fprint(ts.Stdout(), answer); strconv.Itoa(status) != args[0] {
		ts.Fatalf("got %d: %s", status, answer)
	}
}

func request(ts *testscript.TestScript, token, method, path, body string) (status int, answer string) {
	if !strings.HasPrefix(path, "/") {
		path = strings.TrimSuffix("/repos/ann.lee/ledger/"+path, "/.")
	}
	req, err := http.NewRequest(method, ts.Getenv("GITEA_SERVER_URL")+gitea.APIPath+path, strings.NewReader(body)) //nolint:noctx // a script has none
	ts.Check(err)
	req.Header = http.Header{"Authorization": {"token " + ts.Getenv(token)}, "Content-Type": {"application/json"}}
	resp, err := http.DefaultClient.Do(req)
	ts.Check(err)
	defer resp.Body.Close()
	data, err := io.ReadAll(resp.Body)
	ts.Check(err)
	return resp.StatusCode, string(data)
}

// await is "await PATH TEXT", which asks as the owner until the answer holds the text, or
// "await runs", which prints the runs once none has been under way for a while.
func await(ts *testscript.TestScript, _ bool, args []string) {
	const patience, pause, calm = 12 * time.Minute, 2 * time.Second, 3
	for quiet, start := 0, time.Now(); ; time.Sleep(pause) {
		var seen string
		if args[0] == "runs" {
			var busy bool
			if seen, busy = runs(ts); busy {
				quiet = 0
			} else if quiet++; quiet == calm {
				fmt.Fprint(ts.Stdout(), seen)
				return
			}
		} else if _, seen = request(ts, "ANN", http.MethodGet, args[0], ""); strings.Contains(seen, args[1]) {
			return
		}
		if time.Since(start) > patience {
			ts.Fatalf("it is still:\n%s", seen)
		}
	}
}

// runs has a line for each run, and the log of one that failed.
func runs(ts *testscript.TestScript) (lines string, busy bool) {
	get := func(path string, into any) {
		status, answer := request(ts, "ANN", http.MethodGet, path, "")
		if status != http.StatusOK {
			ts.Fatalf("%s gives %d: %s", path, status, answer)
		}
		ts.Check(json.Unmarshal([]byte(answer), into))
	}
	var all struct {
		Runs []struct {
			ID                              int
			Path, Event, Status, Conclusion string
		} `json:"workflow_runs"`
	}
	get("actions/runs?page=1&limit=500", &all)
	for _, run := range all.Runs {
		file, _, _ := strings.Cut(run.Path, "@")
		lines += fmt.Sprintln(file, run.Event, run.Status, run.Conclusion)
		// A holder's comment on a fork's pull request waits for an approval that never comes.
		busy = busy || run.Status != "completed" && run.Event != "pull_request_comment"
		if run.Conclusion == "failure" {
			var of struct{ Jobs []struct{ ID int } }
			get(fmt.Sprintf("actions/runs/%d/jobs", run.ID), &of)
			_, log := request(ts, "ANN", http.MethodGet, fmt.Sprintf("actions/jobs/%d/logs", of.Jobs[0].ID), "")
			lines += log
		}
	}
	return lines, busy
}
