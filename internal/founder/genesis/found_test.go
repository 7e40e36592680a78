package genesis

import (
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/founder/workflow"
	"github.com/gitcoin/gitcoin/internal/git/atomicfile"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/wallet/keyfile"
)

var tools = &workflow.Tools{Repository: "acme/gitcoin", Commit: object.ID{1}}

// A desk is a folder with a plan for a ledger below it.
type desk struct {
	*testing.T
	top string
	Plan
}

func newDesk(t *testing.T) *desk {
	t.Setenv("GIT_CONFIG_GLOBAL", os.DevNull)
	top := t.TempDir()
	return &desk{t, top, Plan{
		Dir: filepath.Join(top, "new", "ledger"), Branch: "main", KeyFile: filepath.Join(top, "key"),
		Founder: ledger.Account{Login: "alice", ID: 7}, Supply: 100, Format: ledger.Format1, Tools: tools,
	}}
}

func (d *desk) put(path, content string) {
	ledgertest.Must(0, atomicfile.Write(filepath.Join(d.Dir, path), []byte(content), 0o755))(d)
}

func (d *desk) git(args ...string) string {
	d.Helper()
	out, err := exec.Command("git", append([]string{"-C", d.Dir, "-c", "user.name=a", "-c", "user.email=a@example.com"}, args...)...).CombinedOutput()
	if err != nil {
		d.Fatalf("git %v: %s", args, out)
	}
	return string(out)
}

func (d *desk) commit() {
	d.git("init", "--quiet", "--initial-branch=trunk")
	d.git("add", "--all")
	d.git("commit", "--quiet", "-m", "work")
}

// state is every file and folder but git's objects and index, and what git says of those.
func (d *desk) state() map[string]string {
	all := map[string]string{}
	ledgertest.Must(0, filepath.WalkDir(d.top, func(path string, e fs.DirEntry, err error) error {
		if err == nil && e.Name() == ".git" {
			all[path] = d.git("status", "--short") + d.git("for-each-ref")
			return fs.SkipDir
		}
		data, _ := os.ReadFile(path) // a folder has none
		all[path] = string(data)
		return err
	}))(d)
	return all
}

func TestFailureLeavesEverythingAsItWas(t *testing.T) {
	for name, c := range map[string]struct {
		prepare func(*desk)
		want    string
	}{
		"a file in the way":       {func(d *desk) { d.put(ledger.KeysPath, "mine") }, "pubkeys.json is in the way"},
		"a file for a folder":     {func(d *desk) { d.put("utxo", "mine") }, "utxo is in the way"},
		"a workflow of the user":  {func(d *desk) { d.put(workflow.Path("audit.yml"), "mine"); d.commit() }, "audit.yml is in the way"},
		"a file that git ignores": {func(d *desk) { d.put(".gitignore", "genesis"); d.put(ledger.GenesisPath, "mine"); d.commit() }, "genesis.json is in the way"},
		"a file that is no key":   {func(d *desk) { d.put("../../key", "mine") }, "key"},
		"an untracked source":     {func(d *desk) { d.put(workflow.ActionDir+"/action.yml", "") }, "git does not track"},
		"too many shares":         {func(d *desk) { d.Shares = []ledger.Holding{{Owner: "bob", Amount: 60}, {Owner: "eve", Amount: 41}} }, "more than the supply"},
		"two shares":              {func(d *desk) { d.Shares = []ledger.Holding{{Owner: "bob", Amount: 1}, {Owner: "Bob", Amount: 2}} }, "two shares"},
		"the founder's share":     {func(d *desk) { d.Shares = []ledger.Holding{{Owner: "ALICE", Amount: 1}} }, "is the founder"},
		"shares with one txid":    {func(d *desk) { d.Shares = []ledger.Holding{{Owner: "bob1", Amount: 5}, {Owner: "bob", Amount: 15}} }, "one txid"},
		"a bad branch":            {func(d *desk) { d.Branch = "a b" }, "branch name"},
		"coins in the history": {func(d *desk) {
			d.put("utxo/old.json", "{}")
			d.commit()
			d.git("rm", "--quiet", "utxo/old.json")
			d.commit()
		}, "would fail its audit"},
		"a branch that cannot move": {func(d *desk) { d.put("a", ""); d.commit(); d.put(".git/refs/heads/trunk.lock", "") }, "trunk.lock"},
	} {
		t.Run(name, func(t *testing.T) {
			d := newDesk(t)
			c.prepare(d)
			before := d.state()
			if _, err := New(t.Context(), d.Plan); err == nil || !strings.Contains(err.Error(), c.want) {
				t.Errorf("got %v, want %q", err, c.want)
			}
			if after := d.state(); !maps.Equal(before, after) {
				t.Errorf("before: %q\nafter: %q", before, after)
			}
		})
	}
}

func TestInACopyOfTheTools(t *testing.T) {
	d := newDesk(t)
	for _, f := range workflow.Files(workflow.Tools{}) {
		d.put(f.Path, string(f.Data))
	}
	for _, path := range []string{workflow.ActionDir + "/action.yml", "README.md", "utxo/.gitkeep", "genesis/.gitkeep"} {
		d.put(path, "mine")
	}
	d.commit()
	d.put("README.md", "edited")
	d.put("staged", "")
	d.git("add", "staged")
	key := ledgertest.Must(keyfile.Create(d.KeyFile, []byte("locked")))(t)

	if _, err := New(t.Context(), d.Plan); !strings.Contains(hint.Of(err), "leave out --tools") {
		t.Fatalf("with other tools: %v", err)
	}
	d.Tools = nil
	l := ledgertest.Must(New(t.Context(), d.Plan))(t)
	if listed, _ := l.Genesis.Keys.Get("alice"); l.NewKey || listed != key.Public || !l.Tools.Own() || l.Branch != "trunk" {
		t.Errorf("got %+v", l)
	}
	if got := d.git("status", "--short"); got != " M README.md\nA  staged\n" {
		t.Errorf("the user's edits are now:\n%s", got)
	}
	if got := d.git("diff", "--name-only", "--diff-filter=a", "HEAD~", "HEAD"); got != "" {
		t.Errorf("the genesis changes:\n%s", got)
	}
}

func TestEachLedgerHasItsOwnIDAndAPrivateKey(t *testing.T) {
	a, b := newDesk(t), newDesk(t)
	b.Shares = []ledger.Holding{{Owner: "bob", Amount: b.Supply}}
	first, second := ledgertest.Must(New(t.Context(), a.Plan))(t), ledgertest.Must(New(t.Context(), b.Plan))(t)
	if first.Genesis.Policy.LedgerID == second.Genesis.Policy.LedgerID || len(second.Genesis.Holdings) != 1 {
		t.Errorf("got %+v and %+v", first.Genesis, second.Genesis)
	}
	if mode := ledgertest.Must(os.Stat(a.KeyFile))(t).Mode(); mode != 0o600 && runtime.GOOS != "windows" {
		t.Errorf("the key has the mode %v", mode)
	}
}

func TestWriteWorkflowsLosesNothing(t *testing.T) {
	d := newDesk(t)
	ledgertest.Must(New(t.Context(), d.Plan))(t)
	newer, path := &workflow.Tools{Repository: "acme/gitcoin", Commit: object.ID{2}}, workflow.Path("validate-tx.yml")
	refused := func(want string) {
		t.Helper()
		before := d.state()
		if _, err := WriteWorkflows(t.Context(), d.Dir, newer, false); err == nil || !strings.Contains(err.Error(), want) || !maps.Equal(before, d.state()) {
			t.Errorf("got %v, want %q and no change", err, want)
		}
	}
	d.put(path, d.git("show", "HEAD:"+path)+"# mine\n")
	refused("not committed")
	d.put(path, "mine")
	d.commit()
	refused("not a workflow of these tools")
	d.git("rm", "--quiet", path)
	d.commit()
	for range 2 {
		ledgertest.Must(WriteWorkflows(t.Context(), filepath.Join(d.Dir, "utxo"), newer, false))(t)
	}
	if got := d.git("grep", "--untracked", "--files-with-matches", newer.Commit.String()); strings.Count(got, "\n") != len(workflow.Files(*newer)) {
		t.Errorf("the new tools are in:\n%s", got)
	}
}

func TestAnUnsoundLedgerIsNotAdopted(t *testing.T) {
	l := ledgertest.New(t, ledgertest.Config{Python: true})
	l.Reset(l.Commit([]object.Edit{{Path: ledger.Format1.CoinPath(l.Coins("bob")[0].ID)}}, "burn"))
	if _, err := Adopt(t.Context(), l.Chain, nil, tools); ledger.AsRefusal(err) == nil {
		t.Errorf("got %v", err)
	}
}
