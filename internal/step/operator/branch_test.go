package operator

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
)

func TestAWorkTreeFollowsAndKeepsItsEdits(t *testing.T) {
	w := newWorld(t)
	dir, linked := w.clone(), t.TempDir()
	w.git(dir, "switch", "--quiet", "--create", "other")
	w.git(dir, "worktree", "add", "--quiet", linked, "main")
	w.write(linked, "README.md", "edited")
	w.write(linked, "staged", "x")
	w.write(linked, "untracked", "x")
	w.git(linked, "add", "staged")
	const edits = " M README.md\nA  staged\n?? untracked"

	o := w.options(dir, w.file(w.PaySlip("alice", "bob", 1, "").Body))
	spent := ledger.Format2.CoinPath(w.Coins("alice")[0].ID)
	coin := w.write(linked, spent, "edited")
	w.fails(o, "cannot follow")
	same(t, "the edited coin", string(lt.Must(os.ReadFile(coin))(t)), "edited")
	w.git(linked, "restore", spent)

	// The files have moved by the time that the branch refuses to.
	lock := w.write(dir, ".git/refs/heads/main.lock", "")
	w.fails(o, "main.lock")
	same(t, "the status", w.git(linked, "status", "--porcelain"), edits)
	lt.Must(0, os.Remove(lock))(t)

	w.settle(o, "1/0/0")
	same(t, "the status", w.git(linked, "status", "--porcelain"), edits)
	same(t, "the other work tree's status", w.git(dir, "status", "--porcelain"), "")
	w.git(linked, "commit", "--quiet", "--all", "-m", "my edits")
	same(t, "the next commit", w.git(linked, "show", "--format=", "--name-only"), "README.md\nstaged")
}

func TestAGroupCanStillPushToASharedRepository(t *testing.T) {
	w := newWorld(t)
	dir := t.TempDir()
	w.git(dir, "init", "--quiet", "--bare", "--shared=group")
	w.git(dir, "-c", "fetch.unpackLimit=1", "fetch", "--quiet", w.bare, "main:main")
	w.settle(w.options(dir, w.file(w.PaySlip("alice", "bob", 1, "").Body)), "1/0/0")
	mode := func(path string) os.FileMode { return lt.Must(os.Stat(path))(t).Mode() }
	objects := filepath.Join(dir, "objects")
	for _, folder := range lt.Must(filepath.Glob(filepath.Join(objects, "*")))(t) {
		same(t, "the mode of "+folder, mode(folder), mode(objects))
	}
	for _, name := range []string{lockFile, auditedFile} {
		same(t, "what the group may do with "+name, mode(filepath.Join(dir, name))&0o060, 0o060)
	}
}

func TestABranchThatIsBeingRebasedStays(t *testing.T) {
	w := newWorld(t)
	dir := w.clone()
	w.git(dir, "-c", "sequence.editor=echo break >", "rebase", "--quiet", "--interactive", "HEAD")
	w.fails(w.options(dir, w.file(w.PaySlip("alice", "bob", 1, "").Body)), "being rebased")
}

func TestRunsAtOnceLandEachSlipOnce(t *testing.T) {
	w := newWorld(t)
	w.post(w.PaySlip("alice", "bob", 1, ""), w.PaySlip("bob", "alice", 1, ""))
	dir := w.clone()
	var runs sync.WaitGroup
	var landed [3]int
	for i := range landed {
		runs.Go(func() {
			o := pushing(w.options(dir))
			o.Log = io.Discard
			if r, err := Settle(w.ctx, o); err != nil || r.Refused > 0 {
				t.Errorf("got %+v, %v", r, err)
			} else {
				landed[i] = r.Landed
			}
		})
	}
	runs.Wait()
	same(t, "what landed", landed[0]+landed[1]+landed[2], 2)
	same(t, "the status", w.git(dir, "status", "--porcelain", "--branch"), "## main...origin/main")
	same(t, "the inbox", w.inbox(w.bare), "")
}

func TestALostRaceIsRunAgain(t *testing.T) {
	w := newWorld(t)
	w.post(w.PaySlip("alice", "bob", 1, ""))
	dir, rival := w.clone(), w.file(w.PaySlip("bob", "alice", 1, "").Body)
	o := pushing(w.options(dir))
	race := sync.OnceFunc(func() { w.settle(w.options(w.bare, rival), "1/0/0") })
	o.Now = func() time.Time { race(); return w.Now }
	w.settle(o, "1/0/0")
	same(t, "main", w.main(dir), w.main(w.bare))
	same(t, "the number of commits", w.git(dir, "rev-list", "--count", w.Tip().String()+"..main"), "2")
}

func TestAPushThatFails(t *testing.T) {
	w := newWorld(t)
	w.post(w.PaySlip("alice", "bob", 1, ""))
	dir := w.clone()
	w.git(dir, "config", "remote.origin.receivepack", "false")
	w.fails(pushing(w.options(dir)), "nothing landed")
	same(t, "the remote's main", w.main(w.bare), w.Tip().String())
	same(t, "the size of the inbox", len(strings.Fields(w.inbox(w.bare))), 1)

	w.git(dir, "config", "remote.origin.receivepack", `f() { git receive-pack "$1"; exit 1; }; f`)
	w.settle(pushing(w.options(dir)), "1/0/0")
	same(t, "main, after a push that took effect and failed", w.main(dir), w.main(w.bare))
}

func TestBlocksThatAreNotPushed(t *testing.T) {
	w := newWorld(t)
	w.post(w.PaySlip("alice", "bob", 1, ""))
	ahead, diverged := w.clone(), w.clone()
	w.git(ahead, "branch", "gitcoin/inbox/mine", "origin/"+w.inbox(w.bare))
	w.settle(w.options(ahead), "1/0/0")
	same(t, "the remote's main", w.main(w.bare), w.Tip().String())
	same(t, "the inbox", w.inbox(ahead), "gitcoin/inbox/mine")
	w.settle(w.options(diverged, w.file(w.PaySlip("bob", "alice", 1, "").Body)), "1/0/0")

	w.settle(pushing(w.options(ahead)), "0/0/0")
	same(t, "the remote's main", w.main(w.bare), w.main(ahead))
	same(t, "both inboxes", w.inbox(ahead)+w.inbox(w.bare), "")
	w.fails(pushing(w.options(diverged)), "diverged")
	same(t, "the remote's main", w.main(w.bare), w.main(ahead))
}

func TestAShallowDetachedCheckoutOfARemoteWithNoHead(t *testing.T) {
	w := newWorld(t)
	w.post(w.PaySlip("alice", "bob", 1, ""))
	tip := w.settle(w.options(w.bare, w.file(w.PaySlip("bob", "alice", 1, "").Body)), "1/0/0").Tip
	w.git(w.bare, "symbolic-ref", "HEAD", "refs/heads/master")
	dir := filepath.Join(t.TempDir(), "job")
	w.git(".", "init", "--quiet", dir)
	w.git(dir, "remote", "add", "origin", w.bare)
	w.git(dir, "fetch", "--quiet", "--depth=1", "origin", tip.String())
	w.git(dir, "switch", "--quiet", "--detach", "FETCH_HEAD")
	r := w.settle(pushing(w.options(dir)), "1/0/0")
	same(t, "the remote's main", w.main(w.bare), r.Tip.String())
	same(t, "the status", w.git(dir, "status", "--porcelain"), "")
}
