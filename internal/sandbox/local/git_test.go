package local_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gitcoin/gitcoin/internal/dev/faults"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/sandbox/local"
)

// A clone is a directory in which to run the real git.
type clone struct {
	t   testing.TB
	dir string
}

func (c clone) try(args ...string) (string, error) {
	cmd := exec.Command("git", append([]string{"-c", "user.name=T", "-c", "user.email=t@example.com"}, args...)...)
	cmd.Dir = c.dir
	cmd.Env = append(os.Environ(), "GIT_CONFIG_GLOBAL="+os.DevNull, "GIT_CONFIG_NOSYSTEM=1", "GIT_TERMINAL_PROMPT=0", "LC_ALL=C")
	out, err := cmd.CombinedOutput()
	return strings.TrimSpace(string(out)), err
}

func (c clone) git(args ...string) string {
	c.t.Helper()
	out, err := c.try(args...)
	if err != nil {
		c.t.Fatalf("git %v: %v\n%s", args, err, out)
	}
	return out
}

func (c clone) refused(want string, args ...string) {
	c.t.Helper()
	if out, err := c.try(args...); err == nil || !strings.Contains(out, want) {
		c.t.Errorf("git %v: %v\n%s\nwant a failure with %q", args, err, out, want)
	}
}

func (c clone) commit(changes files) string {
	for path, text := range changes {
		ok(c.t, os.MkdirAll(filepath.Join(c.dir, filepath.Dir(path)), 0o755))
		ok(c.t, os.WriteFile(filepath.Join(c.dir, path), []byte(text), 0o644))
	}
	c.git("add", ".")
	c.git("commit", "-qm", "Change")
	return c.git("rev-parse", "HEAD")
}

func (w *world) remote(token, repo string) string {
	return strings.Replace(w.CloneURL(repo), "://", "://x-access-token:"+token+"@", 1)
}

func (w *world) clone(token, repo string, flags ...string) clone {
	c := clone{w.t, w.t.TempDir()}
	c.git(slices.Concat([]string{"clone", "-q"}, flags, []string{w.remote(token, repo), "."})...)
	return c
}

// bare looks into the forge's own directory.
func (w *world) bare() clone { return clone{w.t, w.Dir(ledger)} }

func TestGitCarriesAPullRequestFromForkToMain(t *testing.T) {
	w := newWorld(t)
	bob := w.clone(w.bob.Token, fork)
	head := bob.commit(files{"coins/c": "c"})
	bob.git("push", "origin", "HEAD:refs/heads/tx/1")
	equal(t, must(w.guest.OpenPull(t.Context(), newPull("tx/1"))).Head, head)

	job := w.clone(w.job, ledger)
	equal(t, strings.Contains(job.git("ls-remote"), "tx/1"), false)
	job.git("fetch", "origin", "refs/pull/1/head")
	job.git("merge", "--no-ff", "-m", "Block", "FETCH_HEAD")
	job.git("push", "origin", "HEAD:refs/gitcoin/staging", "HEAD:main")
	job.git("push", "origin", ":refs/gitcoin/staging")
	equal(t, must(w.Ref(ledger, "refs/gitcoin/staging")), "")
	equal(t, w.pull(1).Merged, true)
	equal(t, w.events(), "pull:opened#1")
	equal(t, w.Counts().Jobs.Pushes, 2)
	w.bare().git("fsck", "--strict")
}

func TestGitFetchesInPartAndByID(t *testing.T) {
	w := newWorld(t)
	head := w.propose("one", files{"coins/c": "c"}).Head
	w.Write(w.alice.Token, ledger, "main", files{"later": "x"})
	for _, version := range []string{"0", "2"} {
		c := w.clone("", ledger, "-c", "protocol.version="+version, "--filter=blob:none", "--no-checkout")
		equal(t, strings.Count(c.git("rev-list", "--objects", "--missing=print", "HEAD"), "?"), 4)
		c.git("fetch", "origin", head)
		equal(t, c.git("show", head+":coins/c"), "c")
	}
	shallow := w.clone(w.alice.Token, ledger, "--depth=1")
	equal(t, shallow.git("rev-list", "--count", "HEAD"), "1")
	tip := shallow.commit(files{"more": "y"})
	shallow.git("push")
	equal(t, w.Tip(ledger, "main"), tip)
}

// Git probes before a push of over 1 MiB, and the forge keeps many objects as a pack.
func TestGitPushesALargeHistoryToAnEmptyRepository(t *testing.T) {
	w := newWorld(t)
	ok(t, w.CreateRepository("alice/new", local.RepositoryOptions{DefaultBranch: "trunk"}))
	c := w.clone(w.alice.Token, "alice/new")
	noise := make([]byte, 2<<20)
	must(rand.NewChaCha8([32]byte{}).Read(noise))
	for round := range 2 {
		many := files{"noise": string(noise)}
		for i := range 120 {
			many[fmt.Sprint("coins/", i)] = fmt.Sprint(round, i)
		}
		tip := c.commit(many)
		c.git("push", "origin", "HEAD")
		equal(t, w.Tip("alice/new", "trunk"), tip)
	}
	c.git("tag", "-am", "First", "v1")
	c.git("push", "origin", "v1")
	equal(t, w.clone("", "alice/new").git("describe"), "v1")
}

func TestGitIsRefusedInGitHubsWords(t *testing.T) {
	w := newWorld(t)
	w.propose("one", files{"coins/c": "c"})
	w.protect(forge.Protection{Statuses: []string{"ci"}, IncludeAdmins: true})
	before := w.Tip(ledger, "main")
	c := w.clone(w.job, ledger)
	c.commit(files{"coins/d": "d"})

	c.refused(`remote: error: Required status check "ci" is expected.`, "push")
	c.refused("[remote rejected] HEAD -> refs/pull/1/head (deny updating a hidden ref)", "push", "-f", "origin", "HEAD:refs/pull/1/head")
	c.refused("atomic push failure", "push", "--atomic", "origin", "HEAD:refs/heads/side", "HEAD:main")
	equal(t, w.Tip(ledger, "side"), "")
	c.refused("denied to bob", "push", w.remote(w.bob.Token, ledger), "HEAD:side")
	c.refused("Authentication failed", "push", w.remote("wrong", ledger), "HEAD:side")
	c.refused("could not read Username", "push", w.CloneURL(ledger), "HEAD:side")
	c.refused("denied to github-actions[bot]", "push", w.remote(w.Job(ledger, local.Permissions{"contents": local.Read}), ledger), "HEAD:side")
	c.refused("denied to github-actions[bot]", "push", w.remote(w.job, fork), "HEAD:side")
	c.refused("not found", "ls-remote", w.remote(w.job, "alice/none"))
	c.commit(files{".github/workflows/new.yml": "on: push"})
	c.refused("workflow `.github/workflows/new.yml` without `workflows` permission", "push", "origin", "HEAD:side")
	equal(t, w.Tip(ledger, "main"), before)
}

func TestGitLosesARaceAndMeetsFaults(t *testing.T) {
	w := newWorld(t)
	c := w.clone(w.job, ledger)
	mine := c.commit(files{"coins/d": "d"})
	onPush := func(do func() *faults.Fault) {
		faults.OnRequest(w, func(r local.Request) *faults.Fault {
			if r.Operation != local.OpPush || !r.Job {
				return nil
			}
			return do()
		})
	}
	onPush(func() *faults.Fault {
		must(w.Commit(w.alice.Token, ledger, "main", "First past the post", nil))
		return nil
	})
	c.refused("cannot lock ref 'refs/heads/main': is at", "push")

	onPush(func() *faults.Fault { return &faults.Fault{Status: http.StatusBadGateway} })
	c.refused("502", "push", "origin", "HEAD:side")
	equal(t, w.Tip(ledger, "side"), "")
	onPush(func() *faults.Fault { return &faults.Fault{Status: http.StatusInternalServerError, After: true} })
	c.refused("500", "push", "origin", "HEAD:side")
	equal(t, w.Tip(ledger, "side"), mine)

	faults.OnRequest(w, func(local.Request) *faults.Fault { return &faults.Fault{} })
	c.refused("unable to access", "fetch")
	faults.OnRequest(w, nil)
	w.OnPush(func(local.Push) error { return errors.New("Push cannot contain secrets") })
	c.refused("GH013: Push cannot contain secrets", "push", "origin", "HEAD:other")
}

func TestTheUsersGitSettingsDoNotReachTheForge(t *testing.T) {
	w := newWorld(t)
	home := t.TempDir()
	ok(t, os.WriteFile(filepath.Join(home, ".gitconfig"), []byte("[transfer]\nhideRefs = refs/heads\n"), 0o644))
	t.Setenv("HOME", home)
	t.Setenv("GIT_NAMESPACE", "elsewhere")
	if out := (clone{t, home}).git("ls-remote", w.CloneURL(ledger)); !strings.Contains(out, mainRef) {
		t.Errorf("main is hidden: %q", out)
	}
}

func TestTheAPIStartsNoProcess(t *testing.T) {
	t.Setenv("PATH", "")
	w := newWorld(t)
	w.propose("one", files{"coins/c": "c"})
	w.Write(w.alice.Token, ledger, "main", files{"later": "x"})
	ok(t, w.UpdateBranch(w.bob.Token, ledger, 1))
	ok(t, w.Merge(w.job, ledger, 1, local.MergeCommit))
	ok(t, w.bot.Dispatch(t.Context(), "settle.yml", "main"))
}

func TestObjectsWrittenToDirCanBePublishedInAFork(t *testing.T) {
	w := newWorld(t)
	equal(t, w.Dir(fork), w.Dir(ledger))
	bare := w.bare()
	bare.git("repack", "-adq") // every object moves to a pack that the forge has not seen
	id := bare.git("commit-tree", "-p", "main", "-m", "Empty", "main^{tree}")
	fails(t, w.bot.SetStatus(t.Context(), id, forge.Status{Context: "ci", State: forge.Success}), forge.ErrRefused, "No commit found")
	ok(t, w.UpdateRef(w.bob.Token, fork, "refs/heads/one", "", id))
	equal(t, must(w.guest.OpenPull(t.Context(), newPull("one"))).Head, id)
	w.status(id, "ci", forge.Success)
	equal(t, bare.git("rev-parse", "refs/pull/1/head"), id)
}
