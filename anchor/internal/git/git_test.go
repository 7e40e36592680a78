package git_test

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gitcoin/gitcoin/anchor/internal/disk"
	"github.com/gitcoin/gitcoin/anchor/internal/git"
	"github.com/gitcoin/gitcoin/anchor/internal/gittest"
)

func TestGraftsAndReplacementsDoNotMakeHistory(t *testing.T) {
	repo := gittest.New(t)
	marked, rewritten := repo.Loose("marked"), repo.Commit("rewritten")
	repo.Git("replace", "--graft", rewritten.String(), marked.String())
	if err := disk.Write(repo.GitDir, "info/grafts", []byte(rewritten.String()+" "+marked.String()+"\n"), 0o644); err != nil {
		t.Fatal(err)
	}
	repo.Git("merge-base", "--is-ancestor", marked.String(), rewritten.String()) // git itself is taken in
	if ok, err := repo.Descends(t.Context(), rewritten, marked); ok || err != nil {
		t.Errorf("Descends = %t, %v", ok, err)
	}
	if history, err := repo.History(t.Context(), rewritten); len(history) != 1 || err != nil {
		t.Errorf("History = %v, %v", history, err)
	}
}

func TestOnlyCommitsCount(t *testing.T) {
	repo := gittest.New(t)
	commit := repo.Commit("one")
	repo.Git("tag", "-m", "v1", "v1")
	if got, err := repo.Resolve(t.Context(), "v1"); got != commit || err != nil {
		t.Errorf("Resolve(v1) = %s, %v", got, err)
	}
	for _, rev := range []string{"--all", "HEAD^{tree}", "absent", ""} {
		if _, err := repo.Resolve(t.Context(), rev); !errors.Is(err, git.ErrNoCommit) {
			t.Errorf("Resolve(%q): %v", rev, err)
		}
	}
	for _, id := range []git.ID{repo.ID("rev-parse", "v1"), repo.ID("rev-parse", "HEAD^{tree}"), {1}} {
		if ok, err := repo.Descends(t.Context(), commit, id); ok || err != nil {
			t.Errorf("Descends from %s = %t, %v", id, ok, err)
		}
	}
}

func TestAMissingCommitIsNoSmallerHistory(t *testing.T) {
	repo := gittest.New(t)
	first, second, third := repo.Commit("1"), repo.Commit("2").String(), repo.Commit("3")
	if err := os.Remove(filepath.Join(repo.GitDir, "objects", second[:2], second[2:])); err != nil {
		t.Fatal(err)
	}
	if history, err := repo.History(t.Context(), third); err == nil {
		t.Errorf("History = %v", history)
	}
	if ok, err := repo.Descends(t.Context(), third, first); err == nil {
		t.Errorf("Descends = %t", ok)
	}
}

func TestRepositoryForms(t *testing.T) {
	repo, dir := gittest.New(t), t.TempDir()
	repo.Commit("1")
	head := repo.Commit("2")
	repo.Git("clone", "--depth=1", "file://"+repo.WorkTree, dir+"/shallow")
	repo.Git("clone", "--bare", ".", dir+"/bare")
	repo.Git("worktree", "add", dir+"/linked")
	repo.Git("init", "--object-format=sha256", dir+"/sha256")
	t.Setenv("GIT_DIR", dir+"/shallow/.git") // as in another repository's hook
	for name, want := range map[string]string{"shallow": "is shallow", "sha256": "sha256 ids", "absent": "cannot change to"} {
		if _, err := git.Open(t.Context(), filepath.Join(dir, name)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", name, err, want)
		}
	}
	for _, name := range []string{"bare", "linked"} {
		opened, err := git.Open(t.Context(), filepath.Join(dir, name))
		if err != nil {
			t.Fatal(err)
		}
		if got, err := opened.Resolve(t.Context(), "HEAD"); got != head || (opened.GitDir == repo.GitDir) != (name == "linked") {
			t.Errorf("%s: HEAD is %s in %s, %v", name, got, opened.GitDir, err)
		}
	}
}
