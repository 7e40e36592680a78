package bitcoin

import (
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"github.com/btcsuite/btcd/btcec/v2"
	"github.com/btcsuite/btcd/chainhash/v2"
	"github.com/btcsuite/btcd/wire/v2"

	"github.com/gitcoin/gitcoin/anchor/internal/endpoint"
	"github.com/gitcoin/gitcoin/anchor/internal/faulttest"
	"github.com/gitcoin/gitcoin/anchor/internal/gitmark"
	"github.com/gitcoin/gitcoin/anchor/internal/report"
)

// wantFailed checks that the named check, and no other, fails.
func wantFailed(t *testing.T, v Verifier, trail gitmark.Trail, check, detail string) {
	t.Helper()
	r := faulttest.Must(v.Verify(t.Context(), trail))
	failed := slices.DeleteFunc(slices.Clone(r.Checks), func(c report.Check) bool { return c.Status != report.Failed })
	if r.Valid || r.Commit != nil || len(failed) != 1 || failed[0].Name != check || !strings.Contains(failed[0].Detail, detail) {
		t.Errorf("failed checks: %+v; want %s with %q", failed, check, detail)
	}
}

func TestThreeMarksAndARewrite(t *testing.T) {
	overBoth(t, func(t *testing.T, l *ledger) {
		l.mark("tx: alice → bob 50 GTC", "tx: bob → carol 20 GTC", "tx: carol → alice 5 GTC")
		l.wantValid(3, 3*fee)
		spentMarks := faulttest.Must(l.trail().Derive(nil)).Keys[1:3]
		if !slices.ContainsFunc(spentMarks, func(key *btcec.PublicKey) bool { return key.Y().Bit(0) == 1 }) {
			t.Error("no odd key was spent")
		}

		l.repo.Git("reset", "--soft", "HEAD~2")
		l.repo.Commit("tx: bob → carol 2 GTC")
		l.repo.Commit("tx: carol → alice 5 GTC")
		wantFailed(t, l.verifier(), l.trail(), "commits", "mark 2 names commit")

		// Nor does it help to rewrite the trail too, or to cut it.
		forged := l.trail()
		forged.Marks[1].Commit, forged.Marks[2].Commit = new(l.repo.ID("rev-parse", "HEAD~")), new(l.repo.ID("rev-parse", "HEAD"))
		for i := range forged.Marks {
			forged.Marks[i].Key = nil
		}
		wantFailed(t, l.verifier(), forged, "outputs", "mark 2 does not pay the key")
		wantFailed(t, l.verifier(), l.trail().Prefix(1), "unspent", "cut short")
	})
}

func TestEachCheckCanFail(t *testing.T) {
	overBoth(t, func(t *testing.T, l *ledger) {
		l.mark("one", "two")
		last := l.trail().Marks[1]
		copied := l.btcd.Fund(t, wire.NewTxOut(last.Amount, last.Key.Script()), wire.NewTxOut(1000, last.Key.Script()))
		for _, c := range []struct {
			check, detail string
			change        func(*Verifier, *gitmark.Trail)
		}{
			{"trail", "nothing to compare", func(_ *Verifier, t *gitmark.Trail) { t.Marks = nil }},
			{"trail", "does not start at", func(v *Verifier, t *gitmark.Trail) {
				v.Start, *t = &l.start, gitmark.Trail{Start: &t.Marks[0], Marks: t.Marks[1:]}
			}},
			{"keys", "mark 2 ", func(v *Verifier, t *gitmark.Trail) { v.Node, t.Marks[1].Key = nil, t.Marks[0].Key }},
			{"txids", "mark 2 ", func(v *Verifier, t *gitmark.Trail) { *v, t.Marks[1].Amount = Verifier{Txids: true}, 1 }},
			{"outputs", "mark 1: the node does not know", func(_ *Verifier, t *gitmark.Trail) { t.Marks[0].OutPoint.Hash[0]++ }},
			{"outputs", "has no output 1", func(_ *Verifier, t *gitmark.Trail) { t.Marks[0].OutPoint.Index = 1 }},
			{"outputs", "holds 99400 sat", func(_ *Verifier, t *gitmark.Trail) { t.Marks[1].Amount++ }},
			{"outputs", "not a Taproot output", func(_ *Verifier, t *gitmark.Trail) { t.Start.OutPoint.Index = 1 }},
			{"outputs", "pays the key", func(_ *Verifier, t *gitmark.Trail) {
				t.Start.Key, t.Start.OutPoint, t.Start.Amount = nil, copied, last.Amount
			}},
			{"spends", "mark 2 does not spend", func(_ *Verifier, t *gitmark.Trail) { t.Marks[1].OutPoint = copied }},
			{"confirmed", "mark 2 is at a depth of 2", func(v *Verifier, _ *gitmark.Trail) { v.Confirmations = 3 }},
		} {
			v, trail := l.verifier(), l.trail()
			c.change(&v, &trail)
			wantFailed(t, v, trail, c.check, c.detail)
		}

		forked := l.trail()
		forked.Start, forked.Marks[1].OutPoint = nil, copied
		if warnings := faulttest.Must(l.verifier().Verify(t.Context(), forked)).Warnings; len(warnings) != 2 {
			t.Errorf("warnings: %q; want one of the start, and one of a rival trail", warnings)
		}

		faulttest.Must(l.advance(l.repo.Commit("three")))
		wantFailed(t, l.verifier(), l.trail(), "confirmed", "mark 3 is at a depth of 0")
	})
}

func TestMarksMustDescendFromOneAnother(t *testing.T) {
	overBoth(t, func(t *testing.T, l *ledger) {
		earlier := l.repo.Commit("earlier")
		l.mark("later")
		wantFailed(t, l.verifier(), l.trail().With(l.elsewhere(earlier)), "commits", "does not descend from that of mark 1")
	})
}

func TestAPlainScalarNeedsAStart(t *testing.T) {
	overBoth(t, func(t *testing.T, l *ledger) {
		commit := l.repo.Commit("one")
		key := gitmark.KeyOf(faulttest.Must(gitmark.PlainScalar.Next(l.key.PubKey(), commit)))
		mark := gitmark.Output{Network: "regtest", OutPoint: l.btcd.Fund(t, wire.NewTxOut(funds, key.Script())), Amount: funds, Commit: &commit}
		wantFailed(t, l.verifier(), gitmark.Trail{Base: l.key.PubKey()}.With(mark), "outputs", "fits any first commit")
	})
}

func TestAnOutageIsNoVerdict(t *testing.T) {
	overBoth(t, func(t *testing.T, l *ledger) {
		l.mark("one", "two")
		const calls = 4 // three transactions, and whether the last is spent
		for failing := 1; failing <= calls; failing++ {
			v := l.verifier()
			v.Node = &flaky{Node: l.Node, countdown: failing}
			_, err := v.Verify(t.Context(), l.trail())
			faulttest.Failed(t, err, "outage")
		}
	})
}

func TestNonsenseFromANodeIsNoFact(t *testing.T) {
	other := faulttest.Must(encodeTx(&wire.MsgTx{TxIn: []*wire.TxIn{{}}, TxOut: []*wire.TxOut{{}}}))
	for _, answer := range []string{"", "{}", "<html>", other, `{"result":"` + other + `"}`} {
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, answer) }))
		at := faulttest.Must(endpoint.Open(endpoint.Config{URL: server.URL}))
		for _, node := range []Node{RPC{at}, Esplora{at}} {
			_, err := observe(t.Context(), node, wire.OutPoint{Hash: chainhash.Hash{1}})
			faulttest.Failed(t, err, "")
			faulttest.Failed(t, checkUnspent(t.Context(), node, gitmark.Output{}), "")
		}
		server.Close()
	}
}
