// Package founder_test tells a founder's stories, against the local forge.
package founder_test

import (
	"context"
	"encoding/base64"
	"errors"
	"net/http"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/gitcoin/gitcoin/internal/cli"
	"github.com/gitcoin/gitcoin/internal/cli/gitcoin"
	"github.com/gitcoin/gitcoin/internal/cli/sitecmd"
	"github.com/gitcoin/gitcoin/internal/cli/stepcmd"
	"github.com/gitcoin/gitcoin/internal/dev/faults"
	"github.com/gitcoin/gitcoin/internal/dev/forgetest"
	"github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/dev/stories"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/forge/github"
	"github.com/gitcoin/gitcoin/internal/founder/workflow"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/sandbox/local"
	"github.com/gitcoin/gitcoin/internal/sandbox/runner"
	"github.com/gitcoin/gitcoin/internal/step"
)

const repo = "alice/ledger"

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){
		"gitcoin":       func() { cli.Main(gitcoin.Command()) },
		"settle":        func() { cli.Main(stepcmd.Settle()) },
		"update-ledger": func() { cli.Main(sitecmd.UpdateLedger()) },
	})
}

// A world is the forge of one story. It has the accounts alice and bob, whose
// tokens are in $ALICE and $BOB, and the empty repository alice/ledger at $URL.
type world struct {
	t      *testing.T
	forge  *forgetest.Forge
	alice  local.Account
	client *github.Client
	// tools holds two commits of the public repository acme/gitcoin, for $TOOLS and $NEWER.
	tools [2]string
}

func TestStories(t *testing.T) {
	for _, file := range ledgertest.Must(filepath.Glob("testdata/*.txtar"))(t) {
		t.Run(filepath.Base(file), func(t *testing.T) {
			t.Parallel()
			w := &world{t: t, forge: forgetest.Start(t)}
			w.alice = w.forge.User("alice")
			w.forge.Repository(repo)
			w.client = w.forge.As(w.alice.Token, repo)
			acme := w.forge.User("acme")
			w.forge.Repository("acme/gitcoin")
			for i := range w.tools {
				w.tools[i] = "acme/gitcoin@" + w.forge.Write(acme.Token, "acme/gitcoin", "main", map[string]string{workflow.ActionDir + "/action.yml": strconv.Itoa(i)})
			}
			w.forge.Events()
			testscript.Run(t, testscript.Params{
				Files: []string{file}, Setup: w.setup, RequireExplicitExec: true,
				Cmds: map[string]func(*testscript.TestScript, bool, []string){"forge": w.command, "exits": stories.Exits, "gitlab": gitLab},
			})
		})
	}
}

func (w *world) setup(env *testscript.Env) error {
	bob, err := w.forge.AddUser("bob")
	for name, value := range map[string]string{
		"HOME": filepath.Join(env.WorkDir, "home"), "GITCOIN_HOME": filepath.Join(env.WorkDir, "keys"),
		"GITHUB_SERVER_URL": w.forge.URL(), "URL": w.forge.CloneURL(repo), "ALICE": w.alice.Token, "BOB": bob.Token,
		"ALICE_ID": strconv.FormatInt(w.alice.ID, 10), "BOB_ID": strconv.FormatInt(bob.ID, 10),
		"TOOLS": w.tools[0], "NEWER": w.tools[1],
		"GIT_CONFIG_NOSYSTEM": "1", "GIT_TERMINAL_PROMPT": "0", "GIT_CONFIG_COUNT": "1",
		"GIT_CONFIG_KEY_0": "credential.helper", "GIT_CONFIG_VALUE_0": `!f() { echo username=x; echo "password=$GH_TOKEN"; }; f`,
	} {
		env.Setenv(name, value)
	}
	return err
}

// command does what people, or GitHub, would do in a browser.
func (w *world) command(ts *testscript.TestScript, neg bool, args []string) {
	ctx := context.Background()
	var err error
	switch args[0] {
	case "run": // the workflows, from now on
		r := &runner.Runner{Forge: w.forge.Forge, Repository: repo, Dir: w.t.TempDir()}
		stop := r.Start(ctx)
		ts.Defer(func() { ts.Check(stop()) })
	case "fail": // an OPERATION as "refused" or "limited", or with no argument none
		w.fail(args[1:])
	case "requests": // so many writes, or requests of any kind, so far
		counts := w.forge.Counts().Users
		if got := map[string]int{"writes": counts.Writes, "all": counts.Requests + counts.Fetches}[args[1]]; strconv.Itoa(got) != args[2] {
			ts.Fatalf("%d requests", got)
		}
	case "disable":
		err = w.forge.SetWorkflowState(repo, args[1], forge.WorkflowDisabledIdle)
	case "allow-only":
		err = w.client.SetEventPolicy(ctx, forge.EventPolicy{Name: "strict", Active: true, Events: args[1:]})
	case "protect":
		err = w.client.Protect(ctx, "main", forge.Protection{Statuses: args[1:], UpToDate: true, IncludeAdmins: true})
	case "rule": // of a TYPE for all branches, or with no argument none
		err = w.forge.Configure(repo, func(s *local.Settings) {
			s.Rules = map[string][]forge.Rule{}
			for _, kind := range args[1:] {
				s.Rules["*"] = append(s.Rules["*"], forge.Rule{Type: forge.RuleType(kind), Ruleset: 7, Source: "acme"})
			}
		})
	case "python": // a ledger in DIR, and alice's key in DIR.seed
		w.python(ts.MkAbs(args[1]))
		err = os.WriteFile(ts.MkAbs(args[1]+".seed"), base64.RawURLEncoding.AppendEncode(nil, ledgertest.Key("alice").Seed()), 0o600)
	case "python-approves":
		err = w.pythonApproves(ctx)
	case "merge":
		err = w.forge.Merge(w.alice.Token, repo, 1, local.MergeCommit)
	default:
		ts.Fatalf("the forge cannot %s", args[0])
	}
	if (err != nil) != neg {
		ts.Fatalf("got %v", err)
	}
}

func (w *world) fail(args []string) {
	faults.OnRequest(w.forge, func(r local.Request) *faults.Fault {
		switch {
		case len(args) == 0 || r.Operation != args[0]:
			return nil
		case args[1] == "refused":
			return &faults.Fault{Status: http.StatusUnprocessableEntity}
		}
		return &faults.Fault{Status: http.StatusForbidden, Exhausted: true, RetryAfter: time.Hour}
	})
}

// python makes a ledger as the Python tools leave one. Dave holds coins and has
// no key, and neither he nor carol has an account on the forge.
func (w *world) python(dir string) {
	files := []object.Edit{{Path: ".github/scripts/create_transaction.py", Data: []byte("# the wallet\n")}}
	for name, event := range map[string]string{
		step.WorkflowValidate: "pull_request_target", step.WorkflowConsensus: "issue_comment", "auto-pr.yml": "push", "lint.yml": "push",
	} {
		files = append(files, object.Edit{Path: workflow.Path(name), Data: []byte("on: " + event + "\n")})
	}
	l := ledgertest.New(w.t, ledgertest.Config{Dir: dir, Python: true, Files: files})
	l.Merge(l.Pay("alice", "dave", 70, "thanks"))
	l.Merge(l.Pay("bob", "alice", 5, ""))
	l.Save()
}

// pythonApproves sets the statuses that the Python workflows set on a pull
// request that is no transfer, once it has its votes.
func (w *world) pythonApproves(ctx context.Context) error {
	pull, err := w.client.Pull(ctx, 1)
	if err != nil {
		return err
	}
	if strings.Contains(pull.Body, "TX_VERSION") {
		return errors.New("the Python validator would take this for a transfer")
	}
	for _, status := range []string{step.StatusValidate, step.StatusConsensus} {
		err = errors.Join(err, w.client.SetStatus(ctx, pull.Head, forge.Status{Context: status, State: forge.Success}))
	}
	return err
}
