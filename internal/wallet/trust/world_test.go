package trust_test

import (
	"context"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gitcoin/gitcoin/internal/audit"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/forge/session"
	"github.com/gitcoin/gitcoin/internal/git/clone"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/wallet/trust"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A world is a ledger with no forge, which is the remote, and a holder's clone of it.
type world struct {
	*lt.Ledger
	t     testing.TB
	ctx   context.Context
	clone string
}

// newWorld clones a ledger of a few blocks, with these options of git.
func newWorld(t testing.TB, options ...string) *world {
	w := &world{
		Ledger: lt.New(t, lt.Config{Policy: lt.NoForge}),
		t:      t,
		ctx:    gitdb.Isolate(t.Context()),
		clone:  t.TempDir(),
	}
	for range 8 {
		w.Land(w.PaySlip("carol", "alice", 1, ""))
	}
	w.Save()
	lt.Must(w.Repo.Git(w.ctx, "config", "uploadpack.allowFilter", "true"))(t)
	w.git(append(append([]string{"clone", "--quiet", "--no-checkout"}, options...), "file://"+w.Dir, ".")...)
	return w
}

func (w *world) git(args ...string) string {
	w.t.Helper()
	out, err := gitdb.Command(w.ctx, w.clone, args...).CombinedOutput()
	if err != nil {
		w.t.Fatalf("git %s: %v: %s", args, err, out)
	}
	return strings.TrimSpace(string(out))
}

// write makes a file in the clone's git folder.
func (w *world) write(name, content string) {
	path := filepath.Join(w.clone, ".git", name)
	lt.Must(0, os.MkdirAll(filepath.Dir(path), 0o755))(w.t)
	lt.Must(0, os.WriteFile(path, []byte(content), 0o644))(w.t)
}

// publish puts the remote's branch at any commit.
func (w *world) publish(tip object.ID) object.ID {
	w.Reset(tip)
	w.SaveAs("main", tip)
	return tip
}

// pay publishes a block in which alice pays bob.
func (w *world) pay(amount utxo.Amount) object.ID {
	return w.publish(w.Land(w.PaySlip("alice", "bob", amount, "")))
}

// breakHistory publishes a commit that removes a coin of carol's.
func (w *world) breakHistory() object.ID {
	path := ledger.Format2.CoinPath(w.Coins("carol")[0].ID)
	return w.publish(w.Commit([]object.Edit{{Path: path}}, "tidy"))
}

func (w *world) repair() object.ID {
	by := gitdb.Author{Name: "a", Email: "a@example.com", When: w.Now}
	return w.publish(lt.Must(audit.NewRepair(w.ctx, w.Repo, audit.Options{Tip: w.Tip()}, by))(w.t).Commit)
}

// useCopy points the clone at another remote, whose branch is at a commit.
func (w *world) useCopy(tip object.ID) {
	w.SaveAs("copy", tip)
	dir := w.t.TempDir()
	w.git("init", "--quiet", "--bare", "--initial-branch=main", dir)
	w.git("-C", dir, "fetch", "--quiet", w.Dir, "copy:main")
	w.git("remote", "set-url", "origin", dir)
}

// A mode is what one command does.
type mode int

const (
	online mode = iota
	offline
	accepting
)

// try is one run of a command.
func (w *world) try(m mode) (*trust.Status, error) {
	c := lt.Must(clone.Open(w.ctx, w.clone))(w.t)
	defer c.Close()
	tracker := lt.Must(trust.Open(w.ctx, c, nil))(w.t)
	var s *session.Session
	if m != offline {
		s = lt.Must(session.Open(w.ctx, c))(w.t)
	}
	status, err := tracker.Follow(w.ctx, s)
	if err == nil && m == accepting {
		err = tracker.Accept(w.ctx, status)
	}
	return status, err
}

// want runs a command that must come to a tip, with a warning that holds each
// of some texts, and no other warning.
func (w *world) want(m mode, tip object.ID, warnings ...string) *trust.Status {
	w.t.Helper()
	status := lt.Must(w.try(m))(w.t)
	if status.Tip != tip {
		w.t.Fatalf("the tip is %s, want %s", status.Tip, tip)
	}
	got := status.Warnings(ledger.DefaultPolicy(), func() string { return "bob" })
	if len(got) != len(warnings) {
		w.t.Fatalf("the warnings are %q, want %q", got, warnings)
	}
	for i, want := range warnings {
		if !strings.Contains(got[i], want) {
			w.t.Fatalf("the warning is %q, want %q", got[i], want)
		}
	}
	if len(warnings) == 0 && status.Err() != nil {
		w.t.Fatalf("signing is refused with no warning: %v", status.Err())
	}
	return status
}
