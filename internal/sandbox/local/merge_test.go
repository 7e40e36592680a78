package local_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/sandbox/local"
)

func TestMergeMethods(t *testing.T) {
	signature := strings.Repeat("s", 86)
	for method, want := range map[local.MergeMethod]struct {
		parents int
		message string
	}{
		local.MergeCommit: {2, "Merge pull request #1 from bob/one\n\nPay"},
		local.Squash:      {1, "Pay (#1)\n\nFROM: bob\nSIGNATURE:\n" + signature},
		local.Rebase:      {1, "Write files to one"},
	} {
		t.Run(string(method), func(t *testing.T) {
			w := newWorld(t)
			w.propose("one", files{"coins/c": "c"})
			ok(t, w.guest.EditPull(t.Context(), 1, "Pay", "FROM: bob\r\nSIGNATURE: "+signature))
			w.Write(w.alice.Token, ledger, "main", files{"coins/d": "d"})
			w.Events()
			fails(t, w.Merge(w.bob.Token, ledger, 1, method), forge.ErrNotFound, "")
			ok(t, w.Merge(w.alice.Token, ledger, 1, method))

			equal(t, w.events(), "push pull:closed#1")
			equal(t, w.pull(1).Merged, true)
			bare := w.bare()
			equal(t, bare.git("ls-tree", "--name-only", "main:coins"), "a\nb\nc\nd")
			equal(t, bare.git("log", "-1", "--format=%B", "main"), want.message)
			equal(t, len(strings.Fields(bare.git("log", "-1", "--format=%P", "main"))), want.parents)
			bare.git("fsck", "--strict")
			fails(t, w.Merge(w.alice.Token, ledger, 1, method), forge.ErrRefused, "405")
		})
	}
}

func TestMergingDoesNotStopADoubleSpend(t *testing.T) {
	w := newWorld(t)
	for _, coin := range []string{"c", "d"} {
		must(w.Commit(w.bob.Token, fork, coin, "Spend a", map[string][]byte{"coins/a": nil, "coins/" + coin: []byte(coin)}))
		p := must(w.guest.OpenPull(t.Context(), newPull(coin)))
		ok(t, w.Merge(w.alice.Token, ledger, p.Number, local.MergeCommit))
	}
	equal(t, w.bare().git("ls-tree", "--name-only", "main:coins"), "b\nc\nd")

	w.propose("edit", files{"coins/a": "changed"})
	fails(t, w.Merge(w.alice.Token, ledger, 3, local.MergeCommit), forge.ErrRefused, "conflict in coins/a")
	fails(t, w.UpdateBranch(w.bob.Token, ledger, 3), forge.ErrRefused, "conflict in coins/a")
}

func TestProtectionOnMerges(t *testing.T) {
	w := newWorld(t)
	old := w.propose("one", files{"coins/c": "c"}).Head
	fails(t, w.UpdateBranch(w.bob.Token, ledger, 1), forge.ErrRefused, "no new commits")
	w.Write(w.alice.Token, ledger, "main", files{"coins/d": "d"})
	w.protect(forge.Protection{Statuses: []string{"ci"}, UpToDate: true, IncludeAdmins: true})
	merge := func() error { return w.Merge(w.alice.Token, ledger, 1, local.MergeCommit) }

	w.status(old, "ci", forge.Success)
	fails(t, merge(), forge.ErrRefused, "out of date")
	fails(t, w.UpdateBranch(w.job, ledger, 1), forge.ErrRefused, "permission")
	w.Events()
	ok(t, w.UpdateBranch(w.bob.Token, ledger, 1))
	equal(t, w.events(), "pull:synchronize#1")
	fails(t, merge(), forge.ErrRefused, `"ci" is expected`)
	w.status(w.Tip(fork, "one"), "ci", forge.Success)
	equal(t, w.raw(w.job, http.MethodPut, "/pulls/1/merge", `{"sha":"`+old+`"}`).status, http.StatusConflict)
	ok(t, merge())
}

func TestADraftCannotBeMerged(t *testing.T) {
	w := newWorld(t)
	w.Write(w.bob.Token, fork, "one", nil)
	ok(t, w.OpenDraft(w.bob.Token, ledger, newPull("one")))
	equal(t, w.pull(1).Draft, true)
	fails(t, w.Merge(w.alice.Token, ledger, 1, local.Squash), forge.ErrRefused, "not mergeable")
}

func TestPullRequestsWithOneHeadMergeTogether(t *testing.T) {
	w := newWorld(t)
	head := w.propose("one", files{"coins/c": "c"}).Head
	ok(t, w.UpdateRef(w.bob.Token, fork, "refs/heads/two", "", head))
	must(w.guest.OpenPull(t.Context(), newPull("two")))
	w.propose("three", files{"coins/d": "d"})
	ok(t, w.Merge(w.alice.Token, ledger, 1, local.MergeCommit))
	equal(t, []bool{w.pull(2).Merged, w.pull(3).Merged}, []bool{true, false})
}
