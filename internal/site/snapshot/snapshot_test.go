package snapshot_test

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/gitcoin/gitcoin/internal/audit"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/site/snapshot"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

var ctx = context.Background()

func take(l *lt.Ledger, tip object.ID) *snapshot.Snapshot {
	s, _, err := snapshot.Take(ctx, l.Repo, audit.Options{Tip: tip})
	return lt.Must(s, err)(l.T)
}

func sample(t testing.TB, registry string) *lt.Ledger {
	l := lt.New(t, lt.Config{Files: []object.Edit{{Path: ledger.RegistryPath, Data: []byte(registry)}}})
	lying := l.Pay("alice", "BOB", 50, "thanks").Draft
	lying.Title = "tx: alice → eve 999 GTC"
	l.Land(l.Open("alice", lying))
	l.Land(l.Spend(draft.Spend{From: "carol", Payments: []txbody.Payment{{To: "dave", Amount: 1}, {To: "DAVE", Amount: 2}, {To: "Zed", Amount: 3}}}))
	l.Now = l.Now.Add(15 * 24 * time.Hour)
	l.Land(l.Register("Dave"))
	return l
}

func TestASnapshotFollowsTheChanges(t *testing.T) {
	l := sample(t, `{"validators": [{"username": "bob", "score": 15}]}`)
	s := take(l, l.Tip())
	var rows, scores []string
	for _, tx := range s.Transactions {
		rows = append(rows, fmt.Sprint(tx.From, ">", tx.To, " ", tx.Amount))
	}
	for _, v := range s.Validators {
		scores = append(scores, fmt.Sprint(v.Username, " ", v.Score, " ", v.Status))
	}
	for got, want := range map[string]string{
		fmt.Sprint(s.Balances):     "[{bob 1050} {carol 994} {alice 950} {Dave 3} {Zed 3}]",
		strings.Join(rows, ", "):   "carol>Dave 1, carol>Dave 2, carol>Zed 3, alice>bob 50",
		strings.Join(scores, ", "): "alice 105 active, bob -5 inactive, carol 85 active, Dave 100 active",
		fmt.Sprintln(s.Height, s.CoinCount, len(s.TxIDs), s.Supply, s.Updated, s.Transactions[3].Subject): "7 7 7 3000 2026-01-20T12:02:00Z tx: alice → BOB 50 GTC\n",
	} {
		if got != want {
			t.Errorf("%s, want %s", got, want)
		}
	}
	if !bytes.Equal(snapshot.Format(s), snapshot.Format(take(l, l.Tip()))) {
		t.Error("one commit gave two files")
	}
}

func TestABrokenRegistryIsOnlyANotice(t *testing.T) {
	l := sample(t, `{"validators": [{"username": "bob", "last_active": "yesterday"}]}`)
	if s := take(l, l.Tip()); !s.Valid || !strings.Contains(fmt.Sprint(s.Findings), "yesterday") || s.Validators[1].Score != 80 {
		t.Errorf("%+v", s)
	}
}

func TestAFailedAuditShowsTheLastGoodBlock(t *testing.T) {
	l := sample(t, "{}")
	bad := l.Commit([]object.Edit{{Path: "utxo/\xff.json", Data: []byte("x")}}, "x")
	if s := take(l, bad); s.Valid || s.Commit != l.Tip().String() || s.Findings[0].Commit != bad || !json.Valid(snapshot.Format(s)) {
		t.Errorf("%+v", s)
	}
}

func TestCheck(t *testing.T) {
	l := sample(t, "{}")
	s := take(l, l.Tip())
	file := string(snapshot.Format(s))
	l.Land(l.Pay("bob", "carol", 1, ""))
	for _, c := range []struct{ old, new, want string }{
		{"", "", ""},
		{`"bob": 1050`, `"bob": 1000, "BOB": 50`, ""},
		{`"transactions": [`, `"transactions": [{"subject": "genesis"},`, ""},
		{`"bob": 1050`, `"bob": 1051`, "balances"},
		{`"amount": 50`, `"amount": 51`, "transactions"},
		{`"transactions": [`, `"transactions": [], "other": [`, "transactions"},
		{`"block_height": 7`, `"block_height": 8`, "block_height"},
		{`"utxo_count": 7`, `"utxo_count": 6`, "utxo_count"},
		{s.Validators[0].Key, s.Validators[1].Key, "validators"},
		{s.Root.String(), s.TxIDs[0].String(), "merkle_root"},
		{`"utxo_txids": [`, `"utxo_txids": ["x",`, "utxo_txids"},
		{`"valid"`, `"council": ["bob"], "valid"`, "council"},
		{s.Commit, s.Transactions[0].FullHash, "not on the line"},
	} {
		findings := lt.Must(snapshot.Check(ctx, l.Repo, l.Tip(), []byte(strings.Replace(file, c.old, c.new, 1))))(t)
		if len(findings) != min(len(c.want), 1) || !strings.Contains(fmt.Sprint(findings), c.want) {
			t.Errorf("with %s: %+v", c.new, findings)
		}
	}
	site := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch r.URL.Path {
		case "/ledger.json":
			fmt.Fprint(w, "\ufeff"+file)
		case "/placeholder.json":
			fmt.Fprint(w, `{"block_height": 0}`)
		default:
			http.NotFound(w, r)
		}
	}))
	defer site.Close()
	for path, fails := range map[string]bool{"/ledger.json": false, "/placeholder.json": true, "/none": true} {
		if findings, err := snapshot.CheckPublished(ctx, l.Repo, l.Tip(), site.URL+path); findings != nil || (err != nil) != fails {
			t.Errorf("%s: %v, %v", path, findings, err)
		}
	}
}
