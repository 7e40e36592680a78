package gitdb_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"testing"
	"time"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

// checkedOut returns 40 commits, and a checkout of the last that has none of its files.
func checkedOut(t *testing.T) (origin *lt.Ledger, line []object.ID, remote gitdb.Remote) {
	ctx := gitdb.Isolate(t.Context())
	origin = lt.New(t, lt.Config{})
	for i := range 40 {
		origin.Reset(origin.Commit([]object.Edit{{Path: fmt.Sprint("files/", i), Data: fmt.Append(nil, i)}}, "Add a file"))
		line = append(line, origin.Tip())
	}
	dir, url := t.TempDir(), "file://"+filepath.ToSlash(origin.Save())
	lt.Must(origin.Repo.Git(ctx, "config", "uploadpack.allowFilter", "true"))(t)
	lt.Must(origin.Repo.Git(ctx, "clone", "--depth=1", "--filter=blob:none", "--no-checkout", url, dir))(t)
	remote = gitdb.Remote{Repo: lt.Must(gitdb.Open(ctx, dir))(t), URL: url}
	t.Cleanup(func() { lt.Must(0, remote.Repo.Close())(t) })
	lt.Must(0, remote.OnDemand(ctx))(t)
	return origin, line, remote
}

func TestACheckoutFetchesWhatIsReadAndLittleMore(t *testing.T) {
	origin, line, remote := checkedOut(t)
	repo, by := remote.Repo, gitdb.Author{Name: "a", When: lt.Start}
	origin.Reset(line[30])
	head := origin.Commit([]object.Edit{{Path: "new", Data: []byte("new")}}, "Behind")
	origin.SaveAs("behind", head)
	lt.Must(0, remote.Fetch(t.Context(), head))(t)
	for i := 39; i > 30; i-- {
		lt.Must(repo.Commit(line[i]))(t)
	}
	if repo.Has(line[10]) {
		t.Error("it has fetched history that nobody read")
	}

	// Git's own receive-pack must take a merge from it.
	merge := lt.Must(repo.WriteCommit(lt.Must(repo.Commit(line[39]))(t).Tree, []object.ID{line[39], head}, by, "Merge"))(t)
	lt.Must(0, remote.Push(t.Context(), "refs/heads/merged", object.ID{}, merge))(t)

	lt.Must(0, remote.Backfill(t.Context(), line[39]))(t)
	for f, err := range repo.Files(lt.Must(repo.Commit(line[39]))(t).Tree, "files") {
		if err != nil || !repo.Has(f.New.ID) || !repo.Has(line[0]) || repo.Deepens() {
			t.Fatalf("after a backfill, %s or the first commit is missing: %v", f.Path, err)
		}
	}
}

func TestFilesThatAreReadOneByOneSoonComeTogether(t *testing.T) {
	_, line, remote := checkedOut(t)
	for f, err := range remote.Repo.Files(lt.Must(remote.Repo.Commit(line[39]))(t).Tree, "files") {
		lt.Must(remote.Repo.Blob(lt.Must(f, err)(t).New.ID, 10))(t)
	}
	if packs := lt.Must(filepath.Glob(filepath.Join(remote.Repo.GitDir, "objects", "pack", "*.pack")))(t); len(packs) > 20 {
		t.Errorf("40 files came in %d packs", len(packs))
	}
}

func TestHistoryThatCannotBeFetchedIsAnErrorAndNoVerdict(t *testing.T) {
	origin, line, remote := checkedOut(t)
	lt.Must(0, os.Remove(filepath.Join(origin.Repo.GitDir, "HEAD")))(t)
	if tip := lt.Must(remote.Repo.Commit(line[39]))(t); len(tip.Parents) != 1 {
		t.Errorf("the checkout's commit has the parents %v", tip.Parents)
	}
	if _, err := remote.Repo.Commit(line[38]); err == nil || errors.Is(err, object.ErrMalformed) || errors.Is(err, object.ErrTooLarge) {
		t.Errorf("reading its parent gives %v", err)
	}
}

func TestAFetchThatIsCutOffHoldsUpNoOther(t *testing.T) {
	if runtime.GOOS == "windows" && os.Getenv("CI") != "true" {
		t.Skip("Windows cannot ask a process to end")
	}
	origin, line, remote := checkedOut(t)
	head := origin.Commit([]object.Edit{{Path: "new", Data: []byte("new")}}, "Slow")
	origin.SaveAs("slow", head)

	// The server stalls before its pack, until the fetch has been given up.
	folder := t.TempDir()
	config, stall := filepath.Join(folder, "config"), filepath.Join(folder, "stall")
	lt.Must(0, os.WriteFile(stall, nil, 0o600))(t)
	git(t, folder, "config", "--file", config, "uploadpack.packObjectsHook", "exec 2>&-; while test -e '"+stall+"'; do sleep 0.1; done; exec")
	remote.Repo.Env = []string{"GIT_CONFIG_GLOBAL=" + config}
	ctx, giveUp := context.WithCancel(t.Context())
	go func() {
		for ; ctx.Err() == nil; time.Sleep(10 * time.Millisecond) {
			if _, err := os.Stat(filepath.Join(remote.Repo.GitDir, "shallow.lock")); err == nil {
				giveUp()
				time.Sleep(100 * time.Millisecond)
				_ = os.Remove(stall)
			}
		}
	}()
	if err := remote.Fetch(ctx, head); !errors.Is(err, context.Canceled) {
		t.Fatalf("the fetch ends with %v", err)
	}
	remote.Repo.Env = nil
	lt.Must(remote.Repo.Commit(line[30]))(t)
}
