package local_test

import (
	"errors"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/sandbox/local"
)

func TestUpdateRefTellsStaleFromRefused(t *testing.T) {
	w := newWorld(t)
	tip, next := w.Tip(ledger, "main"), w.Write(w.alice.Token, ledger, "side", files{"x": "x"})
	for _, c := range []struct {
		token, ref, old, next string
		kind                  error
		text                  string
	}{
		{w.job, mainRef, next, next, local.ErrStale, "is at " + tip},
		{w.job, mainRef, "", next, local.ErrStale, "already exists"},
		{w.job, "refs/heads/none", tip, next, local.ErrStale, "unable to resolve"},
		{w.bob.Token, mainRef, tip, next, forge.ErrRefused, "denied to bob"},
		{"", mainRef, tip, next, forge.ErrRefused, "token"},
		{w.job, mainRef, tip, "", forge.ErrRefused, "current branch"},
		{w.job, mainRef, tip, strings.Repeat("1", 40), forge.ErrRefused, "missing necessary objects"},
		{w.job, mainRef, tip, next[:12], forge.ErrRefused, "full object id"},
		{w.job, "refs/pull/1/head", "", next, forge.ErrRefused, "hidden ref"},
		{w.job, "refs/heads/side/below", "", next, forge.ErrRefused, "exists"},
		{w.job, "refs/heads/a\nb", "", next, forge.ErrRefused, "funny refname"},
		{w.job, "HEAD", "", next, forge.ErrRefused, "funny refname"},
	} {
		err := w.UpdateRef(c.token, ledger, c.ref, c.old, c.next)
		fails(t, err, c.kind, c.text)
		equal(t, errors.Is(err, local.ErrStale), !errors.Is(err, forge.ErrRefused))
	}
	equal(t, w.Tip(ledger, "main"), tip)
}

func TestOnlyOneOfManyUpdatesWins(t *testing.T) {
	w := newWorld(t)
	tip := w.Tip(ledger, "main")
	var group sync.WaitGroup
	var won atomic.Int32
	for _, name := range strings.Split("abcdefgh", "") {
		next := w.Write(w.bob.Token, fork, name, files{name: name})
		group.Go(func() {
			if err := w.UpdateRef(w.job, ledger, mainRef, tip, next); err == nil {
				won.Add(1)
			} else {
				fails(t, err, local.ErrStale, "")
			}
		})
	}
	group.Wait()
	equal(t, won.Load(), 1)
}

func TestProtectionOnPushes(t *testing.T) {
	w := newWorld(t)
	first, next := w.Tip(ledger, "main"), w.Write(w.job, ledger, "staging", files{"x": "x"})
	rules := forge.Protection{Statuses: []string{"one", "two"}, UpToDate: true, IncludeAdmins: true}
	w.protect(rules)
	w.status(next, "ONE", forge.Success)
	fails(t, w.pushMain(w.alice.Token, next), forge.ErrRefused, `"two" is expected`)
	w.status(next, "two", forge.Pending)
	fails(t, w.pushMain(w.job, next), forge.ErrRefused, `"two" is pending`)
	w.status(next, "two", forge.Success)
	ok(t, w.pushMain(w.job, next))

	rules.IncludeAdmins, rules.RequirePullRequest = false, true
	w.protect(rules)
	third := w.Write(w.job, ledger, "staging", files{"y": "y"})
	fails(t, w.pushMain(w.job, third), forge.ErrRefused, "through a pull request")
	ok(t, w.pushMain(w.alice.Token, third))
	fails(t, w.pushMain(w.alice.Token, first), forge.ErrRefused, "Cannot force-push")
	fails(t, w.pushMain(w.alice.Token, ""), forge.ErrRefused, "Cannot delete")
	w.protect(forge.Protection{AllowForcePush: true})
	ok(t, w.pushMain(w.job, first))
}

func TestAGreenPullRequestMayBeMergedByHand(t *testing.T) {
	w := newWorld(t)
	head := w.propose("one", files{"coins/c": "c"}).Head
	merge := func(tree string) string {
		return w.bare().git("commit-tree", "-p", "main", "-p", head, "-m", "Merge", tree+"^{tree}")
	}
	w.status(head, "ci", forge.Success)
	w.protect(forge.Protection{LinearHistory: true})
	fails(t, w.pushMain(w.job, merge(head)), forge.ErrRefused, "merge commits")
	w.protect(forge.Protection{Statuses: []string{"ci"}, IncludeAdmins: true})
	fails(t, w.pushMain(w.alice.Token, merge("main")), forge.ErrRefused, "is expected")
	w.Events()
	ok(t, w.pushMain(w.alice.Token, merge(head)))
	equal(t, w.events(), "push pull:closed#1")
	equal(t, must(w.guest.PullsFrom(t.Context(), "bob", "one"))[0].Merged, true)
}

func TestAJobCannotChangeWorkflows(t *testing.T) {
	const file = ".github/workflows/settle.yml"
	w := newWorld(t)
	staged := w.Write(w.job, ledger, "staging", files{".github/README.md": "fine"})
	head := w.propose("one", files{file: "on: schedule"}).Head
	fails(t, w.pushMain(w.job, head), forge.ErrRefused, "`workflows` permission")
	fails(t, w.UpdateRef(w.job, ledger, "refs/gitcoin/staging", "", head), forge.ErrRefused, file)
	fails(t, errOf(w.Commit(w.job, ledger, "main", "Remove", map[string][]byte{file: nil})), forge.ErrRefused, file)
	fails(t, w.Merge(w.job, ledger, 1, local.MergeCommit), forge.ErrRefused, file)

	ok(t, w.Merge(w.alice.Token, ledger, 1, local.MergeCommit))
	fresh := w.Write(w.job, ledger, "fresh", files{"x": "x"})
	fails(t, w.UpdateRef(w.job, ledger, "refs/heads/staging", staged, fresh), forge.ErrRefused, file)
	ok(t, w.UpdateRef(w.job, ledger, "refs/heads/staging", staged, ""))
	ok(t, w.UpdateRef(w.job, ledger, "refs/heads/staging", "", fresh))
}

func TestOnPushSeesWhatAPushBrings(t *testing.T) {
	w := newWorld(t)
	head := w.propose("one", files{"coins/c": "c", "secret": "s"}).Head
	var seen local.Push
	w.OnPush(func(p local.Push) error {
		seen = p
		return errors.New("no secrets")
	})
	fails(t, w.UpdateRef(w.job, ledger, "refs/gitcoin/staging", "", head), forge.ErrRefused, "no secrets")
	equal(t, seen, local.Push{
		Repository: ledger, Ref: "refs/gitcoin/staging", New: head, Commits: []string{head}, Paths: []string{"coins/c", "secret"},
	})
}
