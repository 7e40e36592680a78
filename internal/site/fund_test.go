package site_test

import (
	"bytes"
	"maps"
	"reflect"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/site/snapshot"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// endow gives a ledger the fund Treasury, of 500, which any two of its three holders can spend.
func endow(l *lt.Ledger) *lt.Ledger {
	l.Land(l.FundSlip("alice", "Treasury", 2, "alice", "bob", "carol"))
	l.Land(l.PaySlip("carol", "fund/treasury", 500, "a gift"))
	return l
}

func TestAFundPaysInTheSnapshot(t *testing.T) {
	l := endow(lt.New(t, lt.Config{Policy: lt.Slips}))
	l.Land(l.PayFromFund("bob", "TREASURY", txbody.Payment{To: "dave", Amount: 30}))
	files, _ := generate(t, l)
	got := read[struct {
		Balances     map[string]int
		Transactions []snapshot.Transaction
		Funds        []ledger.Fund
	}](t, files, "ledger.json")
	if paid := got.Transactions[0]; paid.From != "fund/Treasury" || paid.Author != "bob" || got.Transactions[1].Author != "" ||
		got.Balances["fund/Treasury"] != 470 || got.Balances["bob"] != 1000 || !reflect.DeepEqual(got.Funds, l.State().Policy.Funds) {
		t.Errorf("ledger.json has %+v", got)
	}
	if feed := files["feeds/@fund.treasury.atom"]; feed == nil || files["badges/@fund.treasury.svg"] == nil ||
		!bytes.Contains(feed.Data, []byte("fund/Treasury paid dave 30")) || bytes.Contains(files["feeds/@bob.atom"].Data, []byte("dave")) {
		t.Errorf("the fund's badge or feed is wrong, among %q", lt.Must(files.Glob("[bf]*/*"))(t))
	}
	lowered := bytes.Replace(files["ledger.json"].Data, []byte(`"threshold": 2`), []byte(`"threshold": 1`), 1)
	if findings := lt.Must(snapshot.Check(t.Context(), l.Repo, l.Tip(), lowered))(t); len(findings) != 1 || !strings.Contains(findings[0].Message, "funds") {
		t.Errorf("another threshold gives %v", findings)
	}
}

func TestAFundsPagesAndItsThreshold(t *testing.T) {
	t.Parallel()
	l := endow(lt.New(t, lt.Config{Policy: lt.Slips}))
	paying := l.PayFromFund("alice", "treasury", txbody.Payment{To: "alice", Amount: 30, Memo: "expenses"})
	l.Land(paying)
	edit := l.Land(l.FundSlip("bob", "treasury", 1, "bob", "carol"))
	waiting := l.PayFromFund("bob", "treasury", txbody.Payment{To: "bob", Amount: 1})
	files, _ := generate(t, l)
	b := open(t, files)
	b.load("#/validators")
	b.follow(`a[href="#/account/fund/Treasury"]`)
	b.shows("1 of 2 must sign", "470 GTC", "any 2 of", "by bob, alice")
	if got := b.texts("td.whole .who"); !slices.Equal(got, []string{"alice", "bob", "carol"}) {
		t.Errorf("the payment is signed by %q", got)
	}
	b.inspect("a fund")
	b.visit("#/block/" + edit.String())
	b.verdict("pass", "fund change", "Signatures that count: alice, bob.")
	page := "#/tx/" + ledger.SlipID(paying.Slip).String()
	b.visit(page)
	b.verdict("pass", "needs 2 of its 3 signers. Signatures that count: bob, carol.")
	b.follow(`a[href^="#/verify?tx="]`)
	b.verdict("pass", "It has landed", "threshold is met")
	b.paste(waiting.Body)
	b.verdict("note", "It needs more of the fund’s signers")

	details := lt.Must(files.Glob("data/*/details/0.json"))(t)[0]
	for _, c := range [][3]string{
		{`"threshold":2`, `"threshold":4`, "threshold is not met"},
		{`"voter":"carol"`, `"voter":"bob"`, "threshold is not met"},
		{`"voter":"carol"`, `"voter":"dave"`, "threshold is not met"},
		{`"voter":"carol","signature"`, `"voter":"carol","x"`, "threshold is not met"},
		{`"fund":`, `"x":`, "The fund does not match"},
	} {
		tampered := maps.Clone(files)
		tampered[details] = &fstest.MapFile{Data: bytes.Replace(files[details].Data, []byte(c[0]), []byte(c[1]), 1)}
		b.serve(tampered)
		b.load(page)
		b.verdict("fail", c[2])
	}
}
