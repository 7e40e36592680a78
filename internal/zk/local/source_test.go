package local

import (
	"bytes"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/zk"
)

func TestAClonesOwnViewsDoNotChangeTheEvidence(t *testing.T) {
	d := newDesk(t)
	d.run("git init -q -b main r")
	root, middle, head := d.commit("r", ""), d.commit("r", ""), d.commit("r", "")
	d.run("git -C r tag -m v1 v1")
	_, _, want := d.gather("r", head, zk.Keyring{})
	same := func(dirs, revisions string) {
		t.Helper()
		if heads, _, got := d.gather(dirs, revisions, zk.Keyring{}); !bytes.Equal(got, want) || !slices.Equal(heads, zk.Heads{zk.ID(head)}) {
			t.Errorf("%q in %s gives other evidence, for %v", revisions, dirs, heads)
		}
	}
	for _, revisions := range []string{"", "main", "v1", d.run("git -C r rev-parse v1"), head[:10], strings.ToUpper(head), "main v1 " + head} {
		same("r", revisions)
	}
	d.run("git clone -q --bare r bare")
	d.run("git clone -q --depth 2 file://" + d.path("r") + " shallow")
	same("bare", "")
	same("shallow r", head)
	_, _, err := must(d.open("shallow", "", time.Time{})).Gather(gitdb.Isolate(t.Context()), zk.Keyring{}, nil)
	requireFailure(t, err, "git fetch --unshallow")

	d.run("git -C r replace --graft " + middle)
	same("r", head)
	d.write("r/.git/info/grafts", head+"\n")
	same("r", head)

	for _, revision := range []string{"nothing", "--all", "main..main", "main^{tree}", "^main", strings.Repeat("1", 40)} {
		_, err := d.open("r", revision, time.Time{})
		requireFailure(t, err, "no such commit")
	}
	_, err = d.open(".", "", time.Time{})
	requireFailure(t, err, "--repo")
	must(0, os.Remove(d.path("r/.git/objects/"+root[:2]+"/"+root[2:])))
	_, _, err = must(d.open("r", "", time.Time{})).Gather(gitdb.Isolate(t.Context()), zk.Keyring{}, nil)
	requireFailure(t, err, "git fsck")
}

func TestACommitPastTheLimitIsNoDamage(t *testing.T) {
	d := newDesk(t)
	d.run("git init -q r")
	huge := d.feed(strings.Repeat("x", zk.MaxCommit), "git", "-C", "r", "commit-tree", d.run("git -C r write-tree"))
	_, _, err := must(d.open("r", huge, time.Time{})).Gather(gitdb.Isolate(t.Context()), zk.Keyring{}, nil)
	if requireFailure(t, err, "limit of 8,388,608 bytes"); hint.Of(err) == cureDamage {
		t.Error("it is blamed on the clone")
	}
}

func TestHeadsInSeveralRepositories(t *testing.T) {
	d := newDesk(t)
	d.run("git init -q -b main a")
	d.commit("a", "")
	d.run("git clone -q a fork")
	d.run("git init -q -b main --object-format=sha256 b")
	a, fork, b := d.commit("a", ""), d.commit("fork", ""), d.commit("b", "")
	for _, revisions := range []string{"", "main main main", b + " " + a + " " + fork, fork + " " + b + " " + a + " " + a} {
		heads, tally, evidence := d.gather("a fork b", revisions, zk.Keyring{})
		if !slices.Equal(heads, must(zk.ParseHeads(a, fork, b))) || tally.Census.Commits != 4 {
			t.Errorf("%q gives %d commits from %v", revisions, tally.Census.Commits, heads)
		}
		must(zk.CheckEvidence(t.Context(), evidence, heads, zk.Keyring{}, nil))
	}
	_, err := d.open("a fork", "main", time.Time{})
	requireFailure(t, err, "whole id")
}

func TestBeforeKeepsToTheFirstParents(t *testing.T) {
	d := newDesk(t)
	on := func(day string) { d.env = append(d.env, "GIT_COMMITTER_DATE=2020-01-"+day+"T00:00:00Z") }
	d.run("git init -q -b main r")
	on("10")
	first := d.commit("r", "")
	d.run("git -C r checkout -q -b side")
	on("15")
	d.commit("r", "")
	d.run("git -C r checkout -q main")
	on("20")
	d.run("git -C r merge -q --no-ff -m merge side")
	for day, want := range map[int]string{11: first, 16: first, 20: first, 21: d.run("git -C r rev-parse HEAD")} {
		if got := must(d.open("r", "main", time.Date(2020, 1, day, 0, 0, 0, 0, time.UTC))).Heads; got.String() != want {
			t.Errorf("before day %d the head is %v", day, got)
		}
	}
	for _, year := range []int{2020, 1970, 1960} {
		_, err := d.open("r", "main", time.Date(year, 1, 1, 0, 0, 0, 0, time.UTC))
		requireFailure(t, err, "later date")
	}
}
