package githost_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/sandbox/githost"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func git(dir string, args ...string) (string, error) {
	cmd := exec.Command("git", append([]string{"--git-dir", dir}, args...)...)
	cmd.Env = append(os.Environ(), "GIT_CONFIG_GLOBAL="+os.DevNull, "GIT_CONFIG_NOSYSTEM=1")
	out, err := cmd.Output()
	return strings.TrimSpace(string(out)), err
}

func commit(s *githost.Store, message string, files map[string][]byte, parents ...string) string {
	me := gitdb.Author{Name: "T", Email: "t@example.com", When: time.Unix(1e9, 0).UTC()}
	tree := must(s.Edit(append(parents, "")[0], files))
	return must(s.WriteCommit(githost.Commit{Tree: tree, Parents: parents, Author: me, Committer: me, Message: message}))
}

func create(t *testing.T) *githost.Repo {
	r := must(githost.Create(filepath.Join(t.TempDir(), "a.git"), "main"))
	t.Cleanup(func() { must(0, r.Store.Close()) })
	return r
}

func TestMergeAndChangedAgreeWithGit(t *testing.T) {
	s, random := create(t).Store, rand.New(rand.NewPCG(1, 2))
	// The names test git's order, in which "a.b" comes before the folder "a".
	paths := []string{"a/x", "a/y", "a.b", "a-b/c/d", "a-b/c/e", "z"}
	edits := func(n int) map[string][]byte {
		files := map[string][]byte{}
		for range n {
			path := paths[random.IntN(len(paths))]
			files[path] = [][]byte{nil, []byte(path + "1"), []byte(path + "2")}[random.IntN(3)]
		}
		return files
	}
	const rounds = 30
	conflicts := 0
	for range rounds {
		base := commit(s, "base", edits(8))
		ours, theirs := commit(s, "ours", edits(3), base), commit(s, "theirs", edits(3), base)
		got, err := s.Merge(base, ours, theirs)
		want, gitErr := git(s.Dir(), "merge-tree", "--write-tree", ours, theirs)
		if gitErr != nil && want == "" {
			t.Fatalf("this test needs git 2.38 or later: %v", gitErr)
		}
		if gitErr != nil && errors.Is(err, githost.ErrConflict) {
			conflicts++
		} else if err != nil || got.String() != want {
			t.Errorf("merged to %s (%v), and git to %s", got, err, want)
		}
		changed := slices.Sorted(slices.Values(must(s.Changed(ours, theirs, ""))))
		if want := strings.Fields(must(git(s.Dir(), "diff-tree", "-r", "--name-only", ours, theirs))); !slices.Equal(changed, want) {
			t.Errorf("changed %v, and for git %v", changed, want)
		}
	}
	if conflicts == 0 || conflicts == rounds {
		t.Errorf("%d of %d merges conflict, so one outcome is untested", conflicts, rounds)
	}
	must(git(s.Dir(), "fsck", "--strict", "--no-dangling"))
}

func TestHistoryAgreesWithGit(t *testing.T) {
	s, random := create(t).Store, rand.New(rand.NewPCG(3, 4))
	ids := []string{commit(s, "root", nil)}
	pick := func() string { return ids[random.IntN(len(ids))] }
	for i := range 40 {
		id := commit(s, fmt.Sprint(i), nil, slices.Compact([]string{pick(), pick()})...)
		must(s.Commit(id))
		ids = append(ids, id)
	}
	for range 20 {
		a, b := pick(), pick()
		base, ahead := s.Compare(a, b)
		want := strings.Fields(must(git(s.Dir(), "rev-list", b, "^"+a)))
		if !slices.Equal(slices.Sorted(slices.Values(ahead)), slices.Sorted(slices.Values(want))) || s.Contains(a, b) != (len(want) == 0) {
			t.Errorf("%s..%s is %v, and for git %v", a, b, ahead, want)
		}
		if bases := strings.Fields(must(git(s.Dir(), "merge-base", "--all", a, b))); !slices.Contains(bases, base) {
			t.Errorf("the merge base is %s, and for git one of %v", base, bases)
		}
	}
}

func TestAForkSharesObjectsButNotRefs(t *testing.T) {
	r, dir := create(t), filepath.Join(t.TempDir(), "b.git")
	fork := must(r.Fork(dir, "main"))
	id := commit(r.Store, "root", map[string][]byte{"a": []byte("text")})
	if r.Store.Published(id) {
		t.Error("published before any ref named it")
	}
	if err := errors.Join(fork.SetRef("refs/heads/main", id), fork.SetRef("refs/heads/Main", id)); err != nil {
		t.Fatal(err)
	}
	if !r.Store.Published(id) || len(r.Refs()) != 0 || must(git(dir, "show", "HEAD:a")) != "text" {
		t.Errorf("the parent has %v and the fork %v", r.Refs(), fork.Refs())
	}
	orphan := must(r.Store.WriteCommit(githost.Commit{Tree: must(r.Store.Commit(id)).Tree, Parents: []string{strings.Repeat("1", 40)}}))
	if err := r.SetRef("refs/heads/main", orphan); err == nil {
		t.Error("a commit without its parent became a branch")
	}
}

func TestBadPushes(t *testing.T) {
	id := strings.Repeat("1", 40)
	line := func(text string) string { return fmt.Sprintf("%04x%s", len(text)+4, text) }
	update := line(id + " " + id + " refs/heads/a")
	for _, body := range []string{"", "zzzz", update, line("a b c") + "0000", strings.Repeat(update, 5001) + "0000"} {
		if _, err := githost.ReadPush(strings.NewReader(body)); err == nil {
			t.Errorf("%.50q passed for a push", body)
		}
	}
	for _, pack := range []string{"PACK", "PACK\x00\x00\x00\x02\x00\x00\x00\x01junk"} {
		if err := create(t).Store.Receive(t.Context(), strings.NewReader(pack)); err == nil {
			t.Errorf("%q passed for a pack", pack)
		}
	}
}
