//go:build peer

package protocol

import (
	"encoding/base64"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/dev/forgetest"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/sandbox/community"
	"github.com/gitcoin/gitcoin/internal/sandbox/runner"
	"github.com/gitcoin/gitcoin/internal/site/snapshot"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// offline runs a script with our ledger.json as the answer to any download.
// The Python wallet would otherwise ask the site of its own ledger.
const offline = `import os, runpy, sys, urllib.request
urllib.request.urlopen = lambda *a, **k: open(os.environ["SNAPSHOT"], "rb")
sys.argv = sys.argv[1:]
runpy.run_path(sys.argv[0], run_name="__main__")`

// TestWithThePythonTools needs PEER, a checkout of gitledger/gitcoin.
func TestWithThePythonTools(t *testing.T) {
	ctx, scripts := t.Context(), filepath.Join(os.Getenv("PEER"), ".github", "scripts")
	if _, err := os.Stat(filepath.Join(scripts, "validate_tx.py")); err != nil {
		t.Fatalf("set PEER to a checkout of gitledger/gitcoin: %v", err)
	}
	f := forgetest.Start(t)
	c := lt.Must(community.Found(ctx, f.Forge, community.Config{Holders: []string{"alice", "bob", "carol"}, Each: 1000}))(t)
	defer c.Repo.Close()
	jobs, bob := &runner.Runner{Forge: f.Forge, Repository: c.Repository, Dir: t.TempDir()}, lt.Must(c.Member("bob"))(t)
	scratch := t.TempDir()
	clone := lt.Must(gitdb.Clone(ctx, f.CloneURL(c.Repository), filepath.Join(scratch, "clone")))(t)
	defer clone.Close()
	git := func(args ...string) string { return lt.Must(clone.Git(ctx, args...))(t) }
	save := func(name string, data []byte) string {
		return lt.Must(filepath.Join(scratch, name), os.WriteFile(filepath.Join(scratch, name), data, 0o644))(t)
	}
	ours := func() *snapshot.Snapshot {
		s, _, err := snapshot.Take(ctx, clone, audit.Options{Tip: lt.Must(clone.Resolve(ctx, "HEAD"))(t)})
		return lt.Must(s, err)(t)
	}
	python := func(input string, env []string, script string, args ...string) {
		cmd := exec.Command("python3", append([]string{"-B", "-c", offline, filepath.Join(scripts, script)}, args...)...)
		cmd.Dir, cmd.Stdin = clone.Dir, strings.NewReader(input)
		cmd.Env = append(append(os.Environ(), env...), "SNAPSHOT="+save("ledger.json", snapshot.Format(ours())))
		if out, err := cmd.CombinedOutput(); err != nil {
			t.Fatalf("%s: %v\n%s", script, err, out)
		}
	}
	land := func(m *community.Member, number int) {
		lt.Must(0, jobs.Drain(ctx))(t)
		lt.Must(0, m.Client.Comment(ctx, number, "/approve"))(t)
		lt.Must(0, jobs.Drain(ctx))(t)
		if !lt.Must(m.Client.Pull(ctx, number))(t).Merged {
			t.Fatalf("#%d did not land: %+v", number, lt.Must(m.Client.Comments(ctx, number))(t))
		}
		git("fetch", "-q")
		git("reset", "-q", "--hard", "origin/main")
	}

	// Their wallet's transfer lands through our steps.
	python("bob\n"+base64.RawURLEncoding.EncodeToString(bob.Key.Seed())+"\ncarol\n40\n\nmerci: café\nn\n", nil, "create_transaction.py")
	git("add", "utxo")
	git("-c", "user.name=bob", "-c", "user.email=bob@example.com", "commit", "-q", "-F", ".git/GITCOIN_TX_MSG")
	head := lt.Must(clone.Resolve(ctx, "HEAD"))(t)
	lt.Must(0, gitdb.Remote{Repo: c.Repo, URL: clone.Dir}.Fetch(ctx, head))(t)
	title, body, _ := strings.Cut(git("log", "-1", "--format=%B"), "\n\n")
	land(bob, lt.Must(c.OpenHead(ctx, bob, head, draft.Draft{Title: title, Body: body}))(t).Number)

	// Our transfer, of two inputs, passes their validator with its root check on.
	carol := lt.Must(c.Member("carol"))(t)
	d := lt.Must(c.Transfer(carol, txbody.Payment{To: "dave", Amount: 1020, Memo: "감사 🎉"}))(t)
	var files []map[string]string
	contents := map[string]string{}
	for _, e := range d.Edits {
		if files = append(files, map[string]string{"filename": e.Path, "status": "removed"}); e.Data != nil {
			files[len(files)-1]["status"], contents[e.Path] = "added", string(e.Data)
		}
	}
	python("", nil, "update_ledger.py")
	python("", []string{"PR_AUTHOR=carol", "PR_BODY=" + d.Body}, "validate_tx.py",
		save("files.json", lt.Must(json.Marshal(files))(t)), save("contents.json", lt.Must(json.Marshal(contents))(t)))
	land(carol, lt.Must(c.Open(ctx, carol, d))(t).Number)

	// Both snapshots agree, and their audit passes our blocks.
	python("", nil, "update_ledger.py")
	python("", nil, "validate_full.py")
	published := lt.Must(os.ReadFile(filepath.Join(clone.Dir, "docs", "ledger.json")))(t)
	if findings := lt.Must(snapshot.Check(ctx, clone, lt.Must(clone.Resolve(ctx, "HEAD"))(t), published))(t); findings != nil {
		t.Errorf("%+v", findings)
	}
	var theirs, mine struct{ Transactions []map[string]any }
	lt.Must(0, json.Unmarshal(published, &theirs))(t)
	lt.Must(0, json.Unmarshal(snapshot.Format(ours()), &mine))(t)
	if len(mine.Transactions) != 2 || len(theirs.Transactions) != 3 {
		t.Fatalf("we list %d transfers, and they %d with the genesis", len(mine.Transactions), len(theirs.Transactions))
	}
	for _, row := range mine.Transactions {
		same := func(other map[string]any) bool {
			for field, value := range other {
				if !reflect.DeepEqual(row[field], value) {
					return false
				}
			}
			return true
		}
		if !slices.ContainsFunc(theirs.Transactions, same) {
			t.Errorf("%v is not among %v", row, theirs.Transactions)
		}
	}
}
