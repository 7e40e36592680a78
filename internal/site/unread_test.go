package site_test

import (
	"encoding/json"
	"os"
	"slices"
	"strings"
	"testing"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

func TestUnreadLinesAgreeWithTheVectors(t *testing.T) {
	var vectors []struct {
		Name   string
		Text   string
		Unread []txbody.UnreadLine
	}
	must(t, json.Unmarshal(lt.Must(os.ReadFile("../../pkg/txbody/testdata/unread.json"))(t), &vectors))
	got := call[[][]txbody.UnreadLine](blank(t), `
		const { unreadLines } = await import("./assets/proof/unread.js");
		return args[0].map((v) => unreadLines(v.Text))`, vectors)
	for i, v := range vectors {
		if !slices.Equal(got[i], v.Unread) {
			t.Errorf("%s: %+v, want %+v", v.Name, got[i], v.Unread)
		}
	}
}

func TestVerifyShowsWhatItRead(t *testing.T) {
	t.Parallel()
	l := lt.New(t, lt.Config{Policy: lt.Rules2})
	spent := l.Coins("alice")[0].ID.String()
	paid := l.PayFor("alice", "alice", "list", payment("bob", 5, "tea"), payment("carol", 7, ""))
	join := l.KeySlip(txbody.SlipRegister, "dave", "dave")
	l.Settle(paid, join)
	id := ledger.SlipID(paid.Slip).String()
	files, _ := generate(t, l)
	b := open(t, files)
	b.load("#/verify")

	payments := []string{"bobtea5 GTC", "carol7 GTC"}
	for _, c := range []struct {
		text, outcome, want string
		payments            []string
	}{
		{paid.Body, "pass", "2 payments, 12 GTC in all", payments},
		{strings.Replace(paid.Body, "SIGNATURE", "PAY 3: docs 5000\nSIGNATURE", 1), "fail", "Line 8 is no part of the slip", payments},
		{"> " + strings.ReplaceAll(paid.Body, "\n", "\n> "), "note", "It is quoted", payments},
		{`"` + id[:32] + `"`, "pass", "The signature is valid", payments},
		{id[:10], "pass", "The signature is valid", payments},
		{ledger.SlipID(join.Slip).String(), "pass", "It has landed", nil},
		{spent, "absent", "Verified as spent", nil},
		{l.Tip().Short(), "unknown", "It names a commit", nil},
		{someHash[:32], "unknown", "Nothing has this id", nil},
		{"hello", "unknown", "Paste a whole slip", nil},
		{l.PayByID("bob", "alice", 1, "long ago").Body, "note", "has expired", []string{"alice1 GTC"}},
	} {
		b.paste(c.text)
		b.verdict(c.outcome, c.want)
		if got := b.texts("main tbody tr"); !slices.Equal(got, c.payments) {
			t.Errorf("%.40q lists %q, want %q", c.text, got, c.payments)
		}
	}
	b.paste(spent)
	b.follow(".checks a")
	b.shows("Transaction", id)
}
