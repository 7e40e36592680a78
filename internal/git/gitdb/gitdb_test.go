package gitdb_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	gogit "github.com/go-git/go-git/v5"
	"github.com/go-git/go-git/v5/plumbing"

	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/chain"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

var ctx = context.Background()

func git(t testing.TB, dir string, args ...string) string {
	t.Helper()
	out, err := exec.Command("git", append([]string{"-C", dir, "-c", "user.name=x", "-c", "user.email=x@example.com", "-c", "maintenance.auto=false"}, args...)...).CombinedOutput()
	if err != nil {
		t.Fatalf("git %v: %v\n%s", args, err, out)
	}
	return strings.TrimSpace(string(out))
}

func history(t testing.TB, transfers int) *lt.Ledger {
	l := lt.New(t, lt.Config{Each: 100_000})
	for range transfers {
		l.Land(l.Pay("alice", "bob", 1, ""))
	}
	git(t, l.Save(), "config", "uploadpack.allowFilter", "true")
	return l
}

func auditDir(dir string) (*audit.Report, error) {
	repo, err := gitdb.Open(ctx, dir)
	if err != nil {
		return nil, err
	}
	defer repo.Close()
	tip, err := repo.Resolve(ctx, "HEAD")
	if err != nil {
		return nil, err
	}
	return audit.Run(ctx, repo, audit.Options{Tip: tip})
}

// Each form gives the whole ledger, or names a cure that then gives it.
func TestRepositoryForms(t *testing.T) {
	const transfers = 30
	l := history(t, transfers)
	for name, c := range map[string]struct{ clone, then, cure string }{
		"bare":            {clone: "--bare"},
		"autocrlf":        {clone: "-c core.autocrlf=true"},
		"sparse":          {clone: "--sparse", then: "config extensions.worktreeConfig true;sparse-checkout init --sparse-index"},
		"split index":     {clone: "-c index.skipHash=true", then: "update-index --split-index"},
		"borrowed":        {clone: "--reference " + l.Dir},
		"loose":           {clone: "-c fetch.unpackLimit=9999 --no-local"},
		"deltas by id":    {then: "-c repack.useDeltaBaseOffset=false repack -adf"},
		"maintained":      {then: "commit --allow-empty -m x;maintenance run --task=loose-objects;maintenance run --task=loose-objects;multi-pack-index write"},
		"replaced":        {then: "replace --graft HEAD~1"},
		"linked":          {then: "worktree add --detach linked"},
		"shallow":         {clone: "--depth 1", cure: "fetch --unshallow"},
		"without blobs":   {clone: "--filter=blob:none", cure: "fetch --refetch --no-filter"},
		"without trees":   {clone: "--filter=tree:0", cure: "fetch --refetch --no-filter"},
		"in a sub-folder": {},
	} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			git(t, dir, append(append([]string{"clone", "-q"}, strings.Fields(c.clone)...), "file://"+l.Dir, ".")...)
			for command := range strings.SplitSeq(c.then, ";") {
				if command != "" {
					git(t, dir, strings.Fields(command)...)
				}
			}
			dir = filepath.Join(dir, map[string]string{"linked": "linked", "in a sub-folder": "utxo"}[name])
			if c.cure != "" {
				if _, err := auditDir(dir); !strings.Contains(hint.Of(err), "git "+c.cure) {
					t.Fatalf("%v, with the hint %q", err, hint.Of(err))
				}
				git(t, dir, strings.Fields(c.cure)...)
			}
			if r := lt.Must(auditDir(dir))(t); !r.Valid || r.Transfers != transfers {
				t.Errorf("%+v", r)
			}
		})
	}
}

func TestSHA256IsRefusedWithTheCure(t *testing.T) {
	dir := t.TempDir()
	git(t, dir, "init", "--object-format=sha256")
	if _, err := gitdb.Open(ctx, dir); !strings.Contains(hint.Of(err), "--object-format=sha1") {
		t.Errorf("got %v", err)
	}
}

func TestDamageIsNeverASmallerLedger(t *testing.T) {
	l := history(t, 2)
	l.Unpack()
	for _, rev := range []string{"main:utxo", "main~1:utxo", "main~1:block.json", "main~2", "main^2"} {
		id := git(t, l.Dir, "rev-parse", rev)
		path := filepath.Join(l.Dir, ".git", "objects", id[:2], id[2:])
		whole := lt.Must(os.ReadFile(path))(t)
		for _, damaged := range [][]byte{nil, whole[:len(whole)-5], append([]byte{whole[0], whole[1], whole[2] ^ 0x10}, whole[3:]...), whole} {
			if err := os.RemoveAll(path); err != nil {
				t.Fatal(err)
			}
			if damaged != nil {
				lt.Must(0, os.WriteFile(path, damaged, 0o644))(t)
			}
			if r, err := auditDir(l.Dir); (err == nil) != (string(damaged) == string(whole)) {
				t.Errorf("with %d of the %d bytes of %s: %+v, %v", len(damaged), len(whole), rev, r, err)
			}
		}
	}
}

func TestEditsAndDiffsAgreeWithGit(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	repo := lt.Must(gitdb.Init(ctx, t.TempDir(), "main"))(t)
	defer repo.Close()
	// These sort differently as files and as folders.
	names := []string{"a", "a-", "a.b", "a0", "a b"}
	tree := lt.Must(repo.Edit(object.ID{}, nil))(t)
	for round := range 60 {
		next := tree
		for range 12 {
			e := object.Edit{Path: names[random.IntN(len(names))]}
			for random.IntN(2) == 0 {
				e.Path += "/" + names[random.IntN(len(names))]
			}
			if random.IntN(3) == 0 {
				e.Data = fmt.Append(nil, random.IntN(3))
			}
			if edited, err := repo.Edit(next, []object.Edit{e}); err == nil {
				next = edited
			}
		}
		lt.Must(0, repo.Flush())(t)
		var got []string
		for _, c := range lt.Must(repo.Diff(tree, next, 1000))(t) {
			got = append(got, fmt.Sprintf(":%06o %06o %s %s %s", c.Old.Mode, c.New.Mode, c.Old.ID, c.New.ID, c.Path))
		}
		var want []string
		for line := range strings.Lines(git(t, repo.Dir, "diff-tree", "-r", "--no-renames", tree.String(), next.String())) {
			head, path, _ := strings.Cut(strings.TrimSpace(line), "\t")
			want = append(want, head[:len(head)-1]+path)
		}
		if fmt.Sprint(got) != fmt.Sprint(want) {
			t.Fatalf("round %d:\n%q\nwant\n%q", round, got, want)
		}
		tree = next
	}
	git(t, repo.Dir, "fsck", "--strict")
}

func TestALimitIsKeptWithoutReading(t *testing.T) {
	l := lt.New(t, lt.Config{})
	large := strings.Repeat("line\n", 50_000)
	l.Land(l.Change("alice", "a", large))
	l.Land(l.Change("alice", "b", large+"more"))
	l.Save()
	for _, packed := range []bool{false, true} {
		if packed {
			git(t, l.Dir, "repack", "-adf")
		}
		repo := lt.Must(gitdb.Open(ctx, l.Dir))(t)
		defer repo.Close()
		for path, want := range map[string]string{"a": large, "b": large + "more"} {
			id := lt.Must(repo.Stat(l.Chain.Tree(), path))(t).ID
			_, err := repo.Blob(id, len(want)-1)
			if !errors.Is(err, object.ErrTooLarge) || lt.Must(repo.Size(id))(t) != int64(len(want)) || string(lt.Must(repo.Blob(id, len(want)))(t)) != want {
				t.Errorf("packed %v, %s: %v", packed, path, err)
			}
		}
	}
}

func TestLongChainsOfDeltasReadAlikeInAnyOrder(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	l := lt.New(t, lt.Config{})
	var versions []string
	for _, lines := range []int{60, 600} {
		text := make([]string, lines)
		for i := range lines + 80 {
			// Lines of one length, so that a buffer that is used again fits the next version.
			if text[i%lines] = fmt.Sprintf("%016x\n", random.Uint64()); i >= lines {
				versions = append(versions, strings.Join(text, ""))
				l.Reset(l.Commit([]object.Edit{{Path: "file", Data: []byte(versions[len(versions)-1])}}, "Edit"))
			}
		}
	}
	git(t, l.Save(), "repack", "-adf")
	if chains := git(t, l.Dir, "verify-pack", "-s", lt.Must(filepath.Glob(filepath.Join(l.Dir, ".git/objects/pack/*.idx")))(t)[0]); !strings.Contains(chains, "length = 20:") {
		t.Fatalf("git made no long chain:\n%s", chains)
	}
	for range 5 {
		repo := lt.Must(gitdb.Open(ctx, l.Dir))(t)
		defer repo.Close()
		got := make([][]byte, len(versions))
		for _, i := range random.Perm(len(versions)) {
			got[i] = lt.Must(repo.Blob(object.ID(plumbing.ComputeHash(plumbing.BlobObject, []byte(versions[i]))), 1<<20))(t)
		}
		for i, want := range versions {
			if string(got[i]) != want {
				t.Fatalf("version %d differs", i)
			}
		}
	}
}

func TestRemote(t *testing.T) {
	l := history(t, 1)
	git(t, l.Dir, "config", "receive.denyNonFastForwards", "true")
	repo := lt.Must(gitdb.Init(ctx, t.TempDir(), "main"))(t)
	defer repo.Close()
	remote := gitdb.Remote{Repo: repo, URL: l.Dir}
	tip := lt.Must(remote.Refs(ctx, "refs/heads/main", "refs/heads/none"))(t)["refs/heads/main"]
	lt.Must(0, remote.Fetch(ctx, tip))(t)
	parent := lt.Must(repo.Commit(tip))(t).Parents[0]
	for _, c := range []struct {
		old, next object.ID
		want      error
	}{{object.ID{}, parent, nil}, {object.ID{}, tip, gitdb.ErrMoved}, {parent, tip, nil}, {tip, parent, gitdb.ErrRejected}, {tip, object.ID{}, nil}} {
		if err := remote.Push(ctx, "refs/heads/other", c.old, c.next); !errors.Is(err, c.want) {
			t.Errorf("from %s to %s: %v, want %v", c.old, c.next, err, c.want)
		}
	}
}

// FuzzPack damages a pack and its index. A read may then fail, and must not crash.
func FuzzPack(f *testing.F) {
	l := history(f, 8)
	git(f, l.Dir, "repack", "-adf")
	base := strings.TrimSuffix(lt.Must(filepath.Glob(filepath.Join(l.Dir, ".git/objects/pack/*.idx")))(f)[0], ".idx")
	files := map[bool]string{false: base + ".pack", true: base + ".idx"}
	f.Add(false, uint(700), []byte{0xff, 0xff})
	f.Add(true, uint(1030), []byte{0x80})
	f.Fuzz(func(t *testing.T, index bool, at uint, patch []byte) {
		whole := lt.Must(os.ReadFile(files[index]))(t)
		damaged := append([]byte(nil), whole...)
		copy(damaged[at%uint(len(whole)):], patch)
		lt.Must(0, errors.Join(os.Chmod(files[index], 0o644), os.WriteFile(files[index], damaged, 0o644)))(t)
		defer func() { lt.Must(0, os.WriteFile(files[index], whole, 0o644))(t) }()
		if r, err := auditDir(l.Dir); err == nil && r.Valid && r.Transfers != 8 {
			t.Errorf("a smaller ledger: %+v", r)
		}
	})
}

// BenchmarkHistory passes over the entries of each block's utxo tree.
func BenchmarkHistory(b *testing.B) {
	l := history(b, 1000)
	git(b, l.Dir, "repack", "-adf")
	var trees []object.ID
	for _, id := range lt.Must(chain.Line(l.Repo, l.Tip(), object.ID{}))(b) {
		trees = append(trees, lt.Must(l.Repo.Stat(lt.Must(l.Repo.Commit(id))(b).Tree, ledger.CoinsDir))(b).ID)
	}
	b.Run("gitdb", func(b *testing.B) {
		for b.Loop() {
			repo := lt.Must(gitdb.Open(ctx, l.Dir))(b)
			for _, tree := range trees {
				lt.Must(repo.Stat(tree, "none"))(b)
			}
			lt.Must(0, repo.Close())(b)
		}
	})
	b.Run("go-git", func(b *testing.B) {
		for b.Loop() {
			repo := lt.Must(gogit.PlainOpen(l.Dir))(b)
			for _, tree := range trees {
				lt.Must(repo.TreeObject(plumbing.Hash(tree)))(b)
			}
		}
	})
}
