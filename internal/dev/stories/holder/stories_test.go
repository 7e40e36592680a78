// Package holder_test tells the stories of holders and validators, with the
// real commands against the local forge and its workflows.
package holder_test

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/gitcoin/gitcoin/internal/cli"
	"github.com/gitcoin/gitcoin/internal/cli/gitcoin"
	"github.com/gitcoin/gitcoin/internal/cli/walletcmd"
	"github.com/gitcoin/gitcoin/internal/cli/zkcmd"
	"github.com/gitcoin/gitcoin/internal/dev/faults"
	"github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/dev/stories"
	"github.com/gitcoin/gitcoin/internal/sandbox/local"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){
		"gitcoin":    func() { cli.Main(gitcoin.Command()) },
		"create-tx":  func() { cli.Main(walletcmd.CreateTx()) },
		"gitcoin-zk": func() { cli.Main(zkcmd.Command()) },
		// This gh is logged out, and hides any that the machine has.
		"gh": func() { os.Exit(1) },
	})
}

func TestStories(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		Setup: func(env *testscript.Env) error {
			env.Vars = append(env.Vars, isolated(env.WorkDir)...)
			env.Setenv("FROZEN", ledgertest.Must(filepath.Abs("../../../../testdata/frozen"))(t))
			env.Values["world"] = &world{t: env.T().(testing.TB), dir: env.WorkDir}
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"found": verb(found), "as": verb(as), "actions": verb(actions), "fail": verb(fail),
			"exits": stories.Exits, "pulls": verb(pulls), "rename": verb(rename), "merge": verb(merge),
			"crowd": verb(crowd), "capture": verb(capture), "python-ledger": verb(pythonLedger), "close": verb(closePull),
			"thread": verb(thread), "close-issue": verb(closeIssue), "reopen-issue": verb(reopenIssue),
			"next-forge": verb(nextForge), "move-in": verb(moveIn), "project": verb(project), "claim": verb(claim), "replace": verb(replace), "push-main": verb(pushMain),
			"reopen": verb(reopen), "advance": verb(advance), "reset": verb(reset), "edit": verb(edit), "scope": verb(scope), "workflow": verb(workflow),
		},
		RequireExplicitExec: true,
	})
}

func verb(run func(*testscript.TestScript, *world, []string)) func(*testscript.TestScript, bool, []string) {
	return func(ts *testscript.TestScript, negated bool, args []string) {
		if negated {
			ts.Fatalf("this command cannot be negated")
		}
		run(ts, ts.Value("world").(*world), args)
	}
}

// found [FIELD=VALUE...] founds alice/ledger, where alice, bob and carol hold 1,000 each.
func found(ts *testscript.TestScript, w *world, settings []string) {
	w.found(settings...)
	ts.Setenv("GH_HOST", strings.TrimPrefix(w.forge.URL(), "http://"))
	ts.Setenv("FORGE", w.forge.URL())
}

// as NAME [LOGIN] goes to someone's machine, and into their clone, with the token of another login if one is given.
func as(ts *testscript.TestScript, w *world, args []string) {
	clone, env := w.machine(args[0])
	if len(args) > 1 {
		env = append(env, "GH_TOKEN="+ledgertest.Must(w.people.Member(args[1]))(w.t).Token)
	}
	for _, variable := range env {
		name, value, _ := strings.Cut(variable, "=")
		ts.Setenv(name, value)
	}
	ts.Check(ts.Chdir(clone))
}

// actions runs the workflows that are due. "actions always" keeps doing so, and
// "actions scheduled" runs settle as its schedule does.
func actions(ts *testscript.TestScript, w *world, args []string) {
	switch {
	case len(args) == 0:
		ts.Check(w.runner.Drain(w.t.Context()))
	case args[0] == "scheduled":
		ts.Check(w.runner.Schedule(w.t.Context(), "settle.yml"))
	default:
		w.keepRunning()
	}
}

// fail OPERATION [after] [then-all] answers a user's next such request with an
// outage, before or after it takes effect, and with then-all every later one
// too. With no argument, the forge is well again.
func fail(_ *testscript.TestScript, w *world, args []string) {
	var struck atomic.Bool
	options := strings.Join(args, " ")
	faults.OnRequest(w.forge, func(r local.Request) *faults.Fault {
		switch {
		case r.Job || len(args) == 0:
		case r.Operation == args[0] && !struck.Swap(true):
			return &faults.Fault{Status: 502, After: strings.Contains(options, "after")}
		case struck.Load() && strings.Contains(options, "then-all"):
			return &faults.Fault{Status: 401} // which no client waits out
		}
		return nil
	})
}

// pulls N checks the number of open pull requests.
func pulls(ts *testscript.TestScript, w *world, args []string) {
	open, err := w.people.Founder.Client.OpenPulls(w.t.Context())
	ts.Check(err)
	if strconv.Itoa(len(open)) != args[0] {
		ts.Fatalf("%d pull requests are open, not %s", len(open), args[0])
	}
}

// rename LOGIN NEW changes a login; with "taken", a stranger then takes the old one.
func rename(ts *testscript.TestScript, w *world, args []string) {
	ts.Check(w.forge.RenameUser(args[0], args[1]))
	if len(args) > 2 {
		_, err := w.forge.AddUser(args[0])
		ts.Check(err)
	}
}

// merge N METHOD has the founder press the merge button.
func merge(ts *testscript.TestScript, w *world, args []string) {
	ts.Check(w.forge.Merge(w.people.Founder.Token, repository, ledgertest.Must(strconv.Atoi(args[0]))(w.t), local.MergeMethod(args[1])))
}

// close N has the founder close a pull request.
func closePull(ts *testscript.TestScript, w *world, args []string) {
	ts.Check(w.people.Founder.Client.ClosePull(w.t.Context(), ledgertest.Must(strconv.Atoi(args[0]))(w.t)))
}

// crowd FILE N ROW writes N rows, with each % as the row's number, and gives
// their recipients accounts if there is a forge.
func crowd(ts *testscript.TestScript, w *world, args []string) {
	var rows strings.Builder
	for i := range ledgertest.Must(strconv.Atoi(args[1]))(w.t) {
		row := strings.ReplaceAll(args[2], "%", strconv.Itoa(i+1))
		fmt.Fprintln(&rows, row)
		if login, _, _ := strings.Cut(row, ","); w.forge != nil {
			ledgertest.Must(w.people.Member(login))(w.t)
		}
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), []byte(rows.String()), 0o644))
}

// capture NAME REGEXP sets a variable to the first group of a match in the last output.
func capture(ts *testscript.TestScript, _ *world, args []string) {
	match := regexp.MustCompile("(?m)" + args[1]).FindStringSubmatch(ts.ReadFile("stdout") + ts.ReadFile("stderr"))
	if match == nil {
		ts.Fatalf("nothing matches %s", args[1])
	}
	ts.Setenv(args[0], match[1])
}

// python-ledger DIR makes a ledger with no policy and no remote, and alice.seed and bob.seed beside it.
func pythonLedger(ts *testscript.TestScript, w *world, args []string) {
	ledgertest.New(w.t, ledgertest.Config{Dir: ts.MkAbs(args[0]), Python: true}).Save()
	ts.Check(ts.Exec("git", "-C", args[0], "reset", "--quiet", "--hard"))
	for _, login := range []string{"alice", "bob"} {
		w.writeSeed(filepath.Join(w.dir, login+".seed"), login)
	}
}
