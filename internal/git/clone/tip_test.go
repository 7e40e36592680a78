package clone_test

import (
	"testing"

	"github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/git/clone"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

func TestLedgerTip(t *testing.T) {
	l := ledgertest.New(t, ledgertest.Config{})
	foreign := ledgertest.Must(l.Repo.WriteCommit(l.Chain.Tree(), nil, gitdb.Author{Name: "a", Email: "a@example.com", When: l.Now}, "another history"))(t)
	old := l.Tip()
	paid := l.Land(l.Pay("alice", "bob", 1, ""))
	stray := l.Commit([]object.Edit{{Path: "GH_TOKEN.txt", Data: []byte("secret")}}, "oops")
	c := ledgertest.Must(clone.Open(t.Context(), l.Save()))(t)
	t.Cleanup(func() { _ = c.Close() })
	for name, k := range map[string]struct{ local, origin, upstream, want object.ID }{
		"fetched, and not pulled":   {old, paid, old, paid},
		"the fork is behind":        {old, old, paid, paid},
		"upstream is another":       {old, old, foreign, old},
		"merged by hand":            {paid, old, old, paid},
		"a stray commit, unpushed":  {stray, paid, paid, paid},
		"a local branch of its own": {foreign, paid, paid, paid},
	} {
		for ref, id := range map[string]object.ID{"heads/main": k.local, "remotes/origin/main": k.origin, "remotes/upstream/main": k.upstream} {
			ledgertest.Must(c.Git(t.Context(), "update-ref", "refs/"+ref, id.String()))(t)
		}
		if got, err := c.LedgerTip(t.Context()); err != nil || got != k.want {
			t.Errorf("%s: %s, %v", name, got, err)
		}
	}
}
