//go:build gitea

package gitea_test

import (
	"strings"
	"testing"

	"github.com/gitcoin/gitcoin/internal/dev/forgetest"
	"github.com/gitcoin/gitcoin/internal/dev/giteatest"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/sandbox/community"
	"github.com/gitcoin/gitcoin/internal/sandbox/runner"
)

func TestGiteaTakesALedgerIn(t *testing.T) {
	ctx := t.Context()
	w, alice := newWorld(t, giteatest.Options{}, "alice")
	bob, stranger := w.person("b.ob", "bob"), w.person("bob", "stranger")
	old := lt.Must(community.Found(ctx, forgetest.Start(t).Forge, community.Config{Holders: []string{"alice", "bob"}, Each: 1000, NewKey: lt.Key}))(t)
	actions := &runner.Runner{Forge: old.Forge, Repository: old.Repository, Dir: t.TempDir(), Direct: true}
	t.Cleanup(func() { lt.Must(0, actions.Close())(t); lt.Must(0, old.Repo.Close())(t) })
	drain := func() { lt.Must(0, actions.Drain(ctx))(t) }
	for name, p := range map[string]*person{"alice": alice, "bob": bob} {
		p.env = append(p.env, "GH_HOST="+old.Forge.URL(), "GH_TOKEN="+lt.Must(old.Member(name))(t).Token)
		p.clone(old.Forge.CloneURL(old.Repository))
	}

	// Its history has the numbers that the new home will give again.
	alice.gitcoin("send bob 200 --id prize --yes", "^#1 ")
	bob.gitcoin("send alice 50 --yes", "^#2 ")
	drain()
	before := alice.gitcoin("balance --all --csv", "bob,1150")
	alice.gitcoin("move --forge gitea --yes "+w.url, "^#3 ")
	bob.gitcoin("approve 3 --yes", "It moves the ledger")
	drain()
	w.expect(bob.run(1, "gitcoin", "send", "alice", "1", "--yes"), "does not live here: its policy has it on "+w.URL)

	alice.run(0, "git", "pull", "--ff-only")
	alice.run(0, "git", "remote", "set-url", "origin", w.url)
	w.setUp(alice)
	w.expect(w.settle(), "Nothing landed")
	if after := alice.gitcoin("balance --all --csv", ""); after != before {
		t.Fatalf("the balances were\n%s\nand are\n%s", before, after)
	}

	// Whoever is bob here has nothing, even with a slip that bob has signed.
	stranger.clone(w.url)
	w.expect(stranger.run(1, "gitcoin", "send", "alice", "5", "--yes"), "kept for whoever had it")
	w.expect(stranger.run(2, "gitcoin", "bind", "--from", "bob", "--yes"), "cannot find the key of bob")
	bob.run(0, "git", "remote", "set-url", "origin", w.url)
	bob.gitcoin("bind --yes", "^#1 ")
	lt.Must(stranger.api().OpenIssue(ctx, "Mine", lt.Must(bob.api().Issue(ctx, 1))(t).Body))(t)
	lt.Must(0, bob.api().CloseIssue(ctx, 1, ""))(t)
	w.settle()
	w.shows(2, "closed; Refused: `author`")
	lt.Must(0, bob.api().ReopenIssue(ctx, 1))(t)
	alice.gitcoin("bind --yes", "^#3 ")
	w.settle()
	w.shows(1, "closed; Landed")

	alice.gitcoin("send bob 200 --id prize --yes", "Not sent twice")
	bob.gitcoin("send alice 7 --pr --yes", "^#4 ")
	alice.gitcoin("send b.ob 3 --yes", "^#5 ")
	w.settle()
	w.shows(4, "merged; Paid")
	w.expect(lt.Must(bob.api().Comments(ctx, 5))(t)[0].Body, `@b\.ob: \*\*3 GTC`)
	bob.gitcoin("balance", "^bob holds 1,146 GTC")
	if said := lt.Must(bob.api().Comments(ctx, 2))(t); len(said) != 1 || strings.Contains(said[0].Body, "has landed") {
		t.Errorf("#2 is taken for the old home's: %+v", said)
	}
	alice.audit()
}
