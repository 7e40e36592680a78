package gitdb

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/gitcoin/gitcoin/internal/git/lockfile"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

const mainRef = "refs/heads/main"

// A fixture is a new repository.
type fixture struct {
	*Repo
	t   *testing.T
	ctx context.Context
}

func newFixture(t *testing.T) fixture {
	f := fixture{t: t, ctx: Isolate(t.Context())}
	var err error
	f.Repo, err = Init(f.ctx, t.TempDir(), "main")
	f.must(err)
	t.Cleanup(func() { f.Close() })
	return f
}

func (f fixture) must(err error) {
	f.t.Helper()
	if err != nil {
		f.t.Fatal(err)
	}
}

func (f fixture) git(args ...string) string {
	f.t.Helper()
	out, err := f.Git(f.ctx, append([]string{"-c", "user.name=a", "-c", "user.email=a@example.org"}, args...)...)
	f.must(err)
	return out
}

// commit returns a commit of one file, which is in memory.
func (f fixture) commit(content string) object.ID {
	tree, err := f.Edit(object.ID{}, []object.Edit{{Path: "file", Data: []byte(content)}})
	f.must(err)
	id, err := f.WriteCommit(tree, nil, Author{Name: "a", Email: "a@example.org", When: time.Unix(1e9, 0)}, "one")
	f.must(err)
	return id
}

// looseCommit has git commit one file, and returns the commit and the file's blob.
func (f fixture) looseCommit() (commit, blob object.ID) {
	f.must(os.WriteFile(filepath.Join(f.Dir, "file"), []byte("loose"), 0o644))
	f.git("add", "file")
	f.git("commit", "-qm", "loose")
	commit, err := f.Resolve(f.ctx, "HEAD")
	f.must(err)
	blob, err = object.ParseID(f.git("rev-parse", "HEAD:file"))
	f.must(err)
	return commit, blob
}

// put writes a file of git's folder, as it was some time ago.
func (f fixture) put(name, content string, age time.Duration) {
	path := filepath.Join(f.CommonDir, name)
	f.must(os.WriteFile(path, []byte(content), 0o644))
	then := time.Now().Add(-age)
	f.must(os.Chtimes(path, then, then))
}

func TestOnlyTheLocksOfADeadRunAreRemoved(t *testing.T) {
	const lock = mainRef + ".lock"
	for name, c := range map[string]struct {
		listed  string
		lockAge time.Duration
		alive   bool
		removed bool
	}{
		"its own":                {listed: lock, lockAge: time.Hour, removed: true},
		"one that it never took": {listed: "index.lock", lockAge: time.Hour},
		"one from much later":    {listed: lock, lockAge: time.Minute},
		"that of a living run":   {listed: lock, lockAge: time.Hour, alive: true},
	} {
		t.Run(name, func(t *testing.T) {
			f := newFixture(t)
			f.put(intentPrefix+"X", c.listed, time.Hour)
			f.put(lock, "", c.lockAge)
			if c.alive {
				owner, err := lockfile.TryAcquire(filepath.Join(f.CommonDir, intentPrefix+"X.lock"))
				f.must(err)
				defer owner.Release()
			}
			err := f.UpdateRef(f.ctx, mainRef, object.ID{}, f.commit("a"))
			if (err == nil) != c.removed || f.holds(lock) == c.removed {
				t.Errorf("got %v, and the lock is there: %t", err, f.holds(lock))
			}
		})
	}
}

func TestAnIntentRemovesNothingButLocksOfTheRepository(t *testing.T) {
	f := newFixture(t)
	f.put("../Cargo.lock", "mine", time.Hour)
	f.put("precious", "mine", time.Hour)
	f.put(intentPrefix+"X", "../Cargo.lock\nprecious", time.Hour)
	f.must(f.Recover(f.ctx))
	if !f.holds("../Cargo.lock") || !f.holds("precious") || f.holds(intentPrefix+"X") {
		t.Error("a file is gone, or the intent stays")
	}
}

func TestPacksStayFewAndLoseNothing(t *testing.T) {
	f := newFixture(t)
	var commits []object.ID
	for i := range maxPacks + 1 {
		commits = append(commits, f.commit(fmt.Sprint(i)))
		f.must(f.Flush())
	}
	f.must(f.UpdateRef(f.ctx, mainRef, object.ID{}, commits[0]))
	packs, err := f.store.plainPacks()
	if len(packs) != 1 || err != nil {
		t.Errorf("there are %d packs: %v", len(packs), err)
	}
	_, err = f.GitInput(f.ctx, lines(commits), "rev-list", "--objects", "--stdin")
	f.must(err)
}

// Git then writes several packs, and a large file gets the very pack that it had.
func TestALimitOnTheSizeOfPacksLosesNothing(t *testing.T) {
	f := newFixture(t)
	f.git("config", "pack.packSizeLimit", "1m")
	noise := make([]byte, 2<<20)
	_, _ = rand.NewChaCha8([32]byte{}).Read(noise)
	blob, err := f.GitInput(f.ctx, string(noise), "hash-object", "-w", "--stdin")
	f.must(err)
	_, err = f.packObjects(f.ctx, blob+"\n")
	f.must(err)
	f.git("prune-packed")
	for i := range maxPacks {
		f.commit(fmt.Sprint(i))
		f.must(f.Flush())
	}
	f.must(f.mergePacks(f.ctx))
	f.git("cat-file", "-e", blob)
}

func TestACommitWithoutItsFilesIsFetchedAgain(t *testing.T) {
	origin := newFixture(t)
	commit, blob := origin.looseCommit()
	f := newFixture(t)
	// A killed git has stored the commit and no more.
	text := origin.git("cat-file", "commit", "HEAD") + "\n"
	_, err := f.GitInput(f.ctx, text, "hash-object", "-t", "commit", "-w", "--stdin")
	f.must(err)
	if !f.Has(commit) {
		t.Fatal("the set-up has stored another commit")
	}
	f.must(Remote{Repo: f.Repo, URL: origin.Dir}.Fetch(f.ctx, commit))
	if !f.Has(blob) {
		t.Error("the commit's file is still missing")
	}
}

func TestLooseHistoryIsPackedBeforeABlockRestsOnIt(t *testing.T) {
	f := newFixture(t)
	commit, _ := f.looseCommit()
	f.must(f.SyncHistory(f.ctx, commit, object.ID{}))
	if counts := f.git("count-objects", "-v"); !strings.Contains(counts, "in-pack: 3\n") {
		t.Errorf("the objects are not in a pack:\n%s", counts)
	}

	damaged := newFixture(t)
	commit, blob := damaged.looseCommit()
	path := loosePath(damaged.store.dirs[0], blob)
	damaged.must(errors.Join(os.Remove(path), os.WriteFile(path, nil, 0o444)))
	if damaged.SyncHistory(damaged.ctx, commit, object.ID{}) == nil {
		t.Error("an empty object passes")
	}
}

func TestEveryCallToARemoteHasATimeLimit(t *testing.T) {
	f := newFixture(t)
	commit := f.commit("a")
	// This remote reads what it is sent, and never answers.
	const silent = "exec 2>/dev/null; cat 3>&1 >/dev/null; true"
	f.git("remote", "add", "origin", newFixture(t).Dir)
	f.git("config", "remote.origin.uploadpack", silent)
	f.git("config", "remote.origin.receivepack", silent)
	remote := Remote{Repo: f.Repo, URL: "origin"}

	t.Setenv(timeoutVariable, "200ms")
	_, errList := remote.Refs(f.ctx, mainRef)
	for command, err := range map[string]error{
		"ls-remote": errList,
		"fetch":     remote.Fetch(f.ctx, object.ID{1}),
		"push":      remote.Push(f.ctx, mainRef, object.ID{}, commit),
	} {
		want := "git " + command + ": the remote did not finish within 200ms"
		if fmt.Sprint(err) != want || !errors.Is(err, context.DeadlineExceeded) || hint.Of(err) == "" {
			t.Errorf("got %v, want %s", err, want)
		}
	}

	t.Setenv(timeoutVariable, "soon")
	if _, err := remote.Refs(f.ctx, mainRef); !strings.Contains(fmt.Sprint(err), "no length of time") {
		t.Errorf("with a limit that cannot be read: %v", err)
	}
}
