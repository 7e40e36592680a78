package ethereum

import (
	"slices"
	"strings"
	"testing"

	"github.com/gitcoin/gitcoin/anchor/internal/contract"
	"github.com/gitcoin/gitcoin/anchor/internal/faulttest"
	"github.com/gitcoin/gitcoin/anchor/internal/git"
	"github.com/gitcoin/gitcoin/anchor/internal/report"
)

func (l *ledger) wantFailed(check, detail string) {
	l.t.Helper()
	r := l.verify()
	matches := func(c report.Check) bool { return c.Name == check && strings.Contains(c.Detail, detail) }
	if r.Valid || !slices.Equal(r.Names(report.Failed), []string{check}) || !slices.ContainsFunc(r.Checks, matches) {
		l.t.Errorf("want only %s to fail, with %q: %+v", check, detail, r.Checks)
	}
}

func TestARewriteShowsEvenIfTheListIsGone(t *testing.T) {
	l := newLedger(t)
	first := l.repo.Commit("one")
	l.wantFailed("chain", "nothing to compare")
	l.ok(l.checkpoint(first))
	second := l.repo.Commit("two")
	l.ok(l.checkpoint(second))
	l.wantValid(2)

	l.repo.Git("commit", "--amend", "--allow-empty", "-m", "rewritten")
	l.wantFailed("commits", second.String())
	l.ok(l.checkpoint(l.repo.Commit("the rewrite, checkpointed too")))
	l.repo.Git("clean", "-df")
	l.wantFailed("commits", second.String())
}

func TestAFalseRootShows(t *testing.T) {
	l := newLedger(t)
	commit := l.repo.Commit("one")
	data := faulttest.Must(contract.CheckpointData(faulttest.Must(l.Repo.Object(t.Context(), commit)), contract.Root([]git.ID{commit, {1}})))
	faulttest.Must(l.send(t.Context(), &l.contract, data, &commit))
	l.wantFailed("roots", "whose ancestry gives")
	_, err := l.verifier().Prove(t.Context(), commit)
	faulttest.Refused(t, err, "whose ancestry gives")
}

func TestAFalseListShows(t *testing.T) {
	l := newLedger(t)
	l.ok(l.checkpoint(l.repo.Commit("one")))
	genuine := l.records().All[0]
	for _, change := range []func(*Record){
		func(r *Record) { r.Network = "mainnet" },
		func(r *Record) { r.Root[0]++ },
		func(r *Record) { r.Tx[0]++ },
		func(r *Record) { r.Block-- },
		func(r *Record) { r.Commit[0]++ },
	} {
		forged := genuine
		change(&forged)
		l.ok((&Records{workTree: l.Repo.WorkTree}).put(forged))
		l.wantFailed("list", "entry 1 ")
	}
}

func TestProve(t *testing.T) {
	l := newLedger(t)
	root, side, foreign := l.repo.Commit("root"), l.repo.Loose("side"), l.repo.Loose("foreign")
	first := l.repo.Commit("first")
	merge := l.repo.Loose("merge", first, side)
	l.ok(l.checkpoint(first))
	l.ok(l.checkpoint(merge))
	for commit, earliest := range map[git.ID]git.ID{root: first, first: first, side: merge, merge: merge} {
		if proof := faulttest.Must(l.verifier().Prove(t.Context(), commit)); proof.Checkpoint.Commit != earliest {
			t.Errorf("%s is proved against %s, want %s", commit, proof.Checkpoint.Commit, earliest)
		}
	}
	for _, commit := range []git.ID{foreign, {1}} {
		_, err := l.verifier().Prove(t.Context(), commit)
		faulttest.Refused(t, err, "history of no checkpoint")
	}
	_, err := l.verifier().prove(t.Context(), l.records().All[0], foreign)
	faulttest.Refused(t, err, "the contract does not accept")
}

func TestAnOutageIsNoVerdict(t *testing.T) {
	l := newLedger(t)
	tip := l.repo.Commit("one")
	l.ok(l.checkpoint(tip))
	const calls = 5 // the code, the latest commit, its storage, its event, its block
	for n := 1; n <= calls; n++ {
		l.failCall(n, false)
		_, err := l.verifier().Verify(t.Context(), []git.ID{tip})
		faulttest.Failed(t, err, "outage")
	}
}
