package gitdb_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gitcoin/gitcoin/internal/audit"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
)

func TestRefsAsksForNoMoreThanItNames(t *testing.T) {
	origin := history(t, 1).Dir
	tip, branch := git(t, origin, "rev-parse", "HEAD"), git(t, origin, "symbolic-ref", "HEAD")
	for _, ref := range []string{"refs/pull/1/head", "refs/notes/own", "refs/heads/decoy/" + branch} {
		git(t, origin, "update-ref", ref, tip)
	}
	repo := lt.Must(gitdb.Init(ctx, t.TempDir(), "main"))(t)
	defer repo.Close()
	trace := filepath.Join(t.TempDir(), "trace")
	repo.Env = []string{"GIT_TRACE_PACKET=" + trace}
	refs := lt.Must(gitdb.Remote{Repo: repo, URL: origin}.Refs(ctx, branch, "refs/heads/none", "refs/notes/own", "refs/notes/none"))(t)
	if len(refs) != 2 || refs[branch].String() != tip || refs["refs/notes/own"].String() != tip {
		t.Errorf("%v", refs)
	}
	if sent := string(lt.Must(os.ReadFile(trace))(t)); strings.Contains(sent, "refs/pull/") || !strings.Contains(sent, branch) {
		t.Errorf("the remote sent:\n%s", sent)
	}
	if left := git(t, repo.Dir, "for-each-ref"); left != "" {
		t.Errorf("it left %s", left)
	}
	if _, err := (gitdb.Remote{Repo: repo, URL: filepath.Join(origin, "none")}).Refs(ctx, "refs/notes/own"); err == nil {
		t.Error("a remote that is not there passed for one without the ref")
	}
}

func TestBackfillLetsAPartialCloneBeAudited(t *testing.T) {
	origin, dir := history(t, 3).Dir, t.TempDir()
	git(t, dir, "clone", "--quiet", "--no-checkout", "--filter=blob:none", "file://"+origin, ".")
	repo := lt.Must(gitdb.Open(ctx, dir))(t)
	defer repo.Close()
	tip := lt.Must(repo.Resolve(ctx, "HEAD"))(t)
	if _, err := audit.Run(ctx, repo, audit.Options{Tip: tip}); err == nil {
		t.Fatal("the clone lacks nothing")
	}
	if err := (gitdb.Remote{Repo: repo, URL: "file://" + origin}).Backfill(ctx, tip); err != nil {
		t.Fatal(err)
	}
	if r := lt.Must(audit.Run(ctx, repo, audit.Options{Tip: tip}))(t); !r.Valid || r.Transfers != 3 {
		t.Errorf("%+v", r)
	}
}
