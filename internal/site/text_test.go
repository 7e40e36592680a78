package site_test

import (
	"encoding/csv"
	"encoding/xml"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/gitcoin/gitcoin/internal/cli/gitcoin"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text"
)

// exportAt presses a page's button, and returns the file that it offers, less its byte-order mark.
func (b *tab) exportAt(route string) string {
	b.t.Helper()
	b.visit(route)
	return call[string](b, `
		HTMLAnchorElement.prototype.click = () => {};
		const file = new Promise((offer) => { URL.createObjectURL = (blob) => { offer(blob); return "" } });
		document.querySelector("#export").click();
		return (await file).text()`)
}

// export returns the rows of an account's statement: the header, the opening balance, the movements and the closing one.
func (b *tab) export(login string) [][]string {
	b.t.Helper()
	return lt.Must(csv.NewReader(strings.NewReader(b.exportAt("#/account/" + login))).ReadAll())(b.t)
}

func TestMemosStayTextInPagesAndExports(t *testing.T) {
	files, _ := generate(t, eventful(t, ledger.Format1))
	b := open(t, files)
	b.load("#/transactions")
	for _, route := range append(b.links(`td a[href^="#/tx/"]`), "#/", "#/account/bob", "#/search?q=%3C", "#/transactions") {
		b.visit(route)
		if made := b.texts(`main script, main img:not([src^="badges/"])`); len(made) > 0 || strings.ContainsAny(b.texts("body")[0], "\u202e\x1b") {
			t.Errorf("%s: a memo is more than text", route)
		}
	}
	b.shows(hostileMemos[0], hostileMemos[1], `paid \u202e0001 back`, hostileMemos[3])

	rows := b.export("bob")
	for i, memo := range hostileMemos {
		if got := rows[3+i][7]; got != text.CSVField(memo) {
			t.Errorf("the export has %.50q, want %.50q", got, text.CSVField(memo))
		}
	}
	fields := []string{"", "plain", "+1", "-1", " @a", "\t=1", "\u00a0\u3000=1", "＝1", "\ufeff=1", "\u0085=1", "::x", " ::x", "a##[b##[", "\u061c\u2066\u2029\x7f", "😀"}
	for i, got := range call[[]string](b, `return args[0].map((await import("./assets/view/csv.js")).inert)`, fields) {
		if want := text.Spreadsheet(fields[i]); got != want {
			t.Errorf("%q becomes %q, want %q", fields[i], got, want)
		}
	}
}

func TestThePolicyForbidsMarkupFromStrings(t *testing.T) {
	b := blank(t)
	b.change(func() { b.expected = func(string) bool { return true } })
	got := call[[]string](b, `
		const refused = [];
		document.addEventListener("securitypolicyviolation", (e) => refused.push(e.effectiveDirective));
		try { document.body.innerHTML = "<b>" } catch {}
		document.body.setAttribute("style", "color: red");
		document.body.append(Object.assign(new Image(), { src: "data:image/gif,x" }));
		while (refused.length < 3) await new Promise((go) => setTimeout(go, 5));
		return refused.sort()`)
	if want := []string{"img-src", "require-trusted-types-for", "style-src-attr"}; !slices.Equal(got, want) {
		t.Errorf("refused %q, want %q", got, want)
	}
}

func TestFeedsAndBadges(t *testing.T) {
	files, _ := generate(t, eventful(t, ledger.Format1))
	var feed struct {
		XMLName xml.Name `xml:"http://www.w3.org/2005/Atom feed"`
		Updated string   `xml:"updated"`
		Entries []struct {
			ID      string `xml:"id"`
			Title   string `xml:"title"`
			Content string `xml:"content"`
		} `xml:"entry"`
	}
	if err := xml.Unmarshal(files["feeds/@bob.atom"].Data, &feed); err != nil {
		t.Fatal(err)
	}
	if len(feed.Entries) != 10 || feed.Entries[0].Title != "bob paid Dave 1,234 GTC" || feed.Updated != "2026-01-10T12:10:00Z" {
		t.Fatalf("the feed is %.300v", feed)
	}
	slices.Reverse(feed.Entries)
	for i, memo := range hostileMemos[:4] {
		if got := feed.Entries[1+i].Content; got != text.Line(memo) {
			t.Errorf("the feed has %q, want %q", got, text.Line(memo))
		}
	}
	var badge struct {
		Texts []string `xml:"g>text"`
	}
	if err := xml.Unmarshal(files["badges/@dave.svg"].Data, &badge); err != nil || !slices.Equal(badge.Texts, []string{"Dave", "1,234 GTC"}) {
		t.Errorf("the badge says %q (%v)", badge.Texts, err)
	}
}

func TestTotalsMatchEverywhere(t *testing.T) {
	l := eventful(t, ledger.Format2)
	files, result := generate(t, l)
	want := read[published](t, files, "ledger.json")
	b := open(t, files)
	b.load("#/balances")
	names, amounts := b.texts("td .who"), b.texts("td .amount")
	b.follow("#turn-last")
	names, amounts = append(names, b.texts("td .who")...), append(amounts, b.texts("td .amount")...)
	if len(names) != len(want.Balances)+1 || !slices.Contains(names, "carol") {
		t.Fatalf("want every holder, and carol who has left: %q", names)
	}

	var printed strings.Builder
	gitcoin := gitcoin.Command()
	gitcoin.SetArgs([]string{"balance", "--repo", l.Save(), "--offline", "--all", "--csv"})
	gitcoin.SetOut(&printed)
	must(t, gitcoin.ExecuteContext(t.Context()))

	var exported int64
	for i, name := range names {
		var held, changes int64
		for _, c := range l.Coins(name) {
			held += int64(c.Amount)
		}
		rows := b.export(name)[1:]
		for _, row := range rows[:len(rows)-1] {
			changes += lt.Must(strconv.ParseInt(row[4], 10, 64))(t)
		}
		shown := text.Number(held) + " GTC"
		if want.Balances[name] != held || amounts[i] != shown || b.texts(".stats .value")[0] != shown || changes != held ||
			rows[len(rows)-1][5] != strconv.FormatInt(held, 10) || !strings.Contains(string(files["badges/@"+ledger.Fold(name)+".svg"].Data), ">"+shown) {
			t.Errorf("%s holds %d; ledger.json has %d, the list %s and the export %d", name, held, want.Balances[name], amounts[i], changes)
		}
		if held > 0 && !strings.Contains(printed.String(), fmt.Sprintf("\n%s,%d,", name, held)) {
			t.Errorf("%s holds %d, and `gitcoin balance` prints:\n%s", name, held, &printed)
		}
		exported += changes
	}
	if exported != want.Supply || exported != int64(result.Report.Supply) {
		t.Errorf("the exports add up to %d; ledger.json has %d, and the audit %d", exported, want.Supply, result.Report.Supply)
	}
}
