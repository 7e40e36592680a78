package site_test

import (
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/gitcoin/gitcoin/docs"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/sandbox/demo"
)

var pageKinds = []string{"", "account", "anchors", "balances", "block", "blocks", "coin", "statements", "transactions", "tx", "validators", "verify"}

// walletKinds are the pages of the wallet, which a walk leaves to the wallet's own tests.
var walletKinds = []string{"approve", "award", "cancel-bounty", "join", "pledge", "send", "wallet"}

func kindOf(route string) string {
	route, _, _ = strings.Cut(strings.TrimPrefix(route, "#/"), "?")
	kind, _, _ := strings.Cut(route, "/")
	return kind
}

// walk follows the links from the overview, to at most each of every kind of page.
// It must reach pageKinds, and the further kinds that this ledger has.
func (b *tab) walk(each int, inspect func(route string), further ...string) {
	b.t.Helper()
	b.load("#/")
	queue, seen, visits := []string{"#/"}, map[string]bool{"#/": true}, map[string]int{}
	for ; len(queue) > 0; queue = queue[1:] {
		route := queue[0]
		if visits[kindOf(route)]++; visits[kindOf(route)] > each {
			continue
		}
		b.visit(route)
		if state := b.texts(".state"); len(state) > 0 {
			b.t.Errorf("a link leads to %s: %q", route, state)
		}
		inspect(route)
		for _, link := range b.links(`a[href^="#/"]:not(th a, [hidden])`) {
			if !seen[link] && !slices.Contains(walletKinds, kindOf(link)) {
				seen[link], queue = true, append(queue, link)
			}
		}
	}
	want := slices.Concat(pageKinds, further)
	slices.Sort(want)
	if got := slices.Sorted(maps.Keys(visits)); !slices.Equal(got, want) {
		b.t.Errorf("the walk reached %q, want %q", got, want)
	}
}

func TestEveryPageOfTheDemo(t *testing.T) {
	t.Parallel()
	walkDemo(t, 0, []string{"absent", "It has been spent"}, "bounties", "bounty")
}

func TestEveryPageOfTheDemoInFormat1(t *testing.T) {
	t.Parallel()
	walkDemo(t, 1, []string{"note", "Its absence is not proved"})
}

// walkDemo checks every page of a demo's ledger. Spent is the verdict on a spent coin, and its reason.
func walkDemo(t *testing.T, senders int, spent []string, further ...string) {
	startBrowser(t)
	dir := filepath.Join(t.TempDir(), "ledger")
	played := lt.Must(demo.Run(t.Context(), demo.Options{Clone: dir, Senders: senders, Log: io.Discard}))(t)
	must(t, played.Close())
	repo := lt.Must(gitdb.Open(t.Context(), dir))(t)
	defer repo.Close()
	files, _ := generateAt(t, repo, lt.Must(repo.Resolve(t.Context(), "HEAD"))(t))
	unspent := read[published](t, files, "ledger.json").TxIDs

	b := open(t, files)
	b.walk(100, func(route string) {
		switch kind := kindOf(route); {
		case kind == "tx", kind == "coin" && slices.Contains(unspent, strings.TrimPrefix(route, "#/coin/")), strings.HasPrefix(route, "#/verify?"):
			b.verdict("pass")
		case kind == "coin":
			b.verdict(spent[0], "Spent by", spent[1], "Its owner and amount match")
		}
		for _, link := range b.links(`a[href]:not([href^="#"])`) {
			if files[link] == nil && !strings.HasPrefix(link, repository) {
				t.Errorf("%s links to %s", route, link)
			}
		}
	}, further...)
}

// inspect requires that the page has no serious fault of accessibility, and fits a phone.
func (b *tab) inspect(route string) {
	t := b.t
	t.Helper()
	axe, err := os.ReadFile("../../node_modules/axe-core/axe.min.js")
	if err != nil {
		skipOutsideCI(t, "axe-core is missing: run `npm ci` at the top of the repository")
	}
	if !call[bool](b, `return "axe" in window`) {
		b.do(chromedp.Evaluate[chromedp.Void](string(axe)))
	}
	for width, scheme := range map[int64]string{360: "dark", 1280: "light"} {
		b.resize(width, scheme)
		for _, fault := range call[[]string](b, `
				const { violations } = await axe.run({ preload: false, resultTypes: ["violations"] });
				const { scrollWidth, clientWidth } = document.documentElement;
				return violations.filter((v) => ["serious", "critical"].includes(v.impact))
					.map((v) => v.id + ": " + v.nodes[0].html + v.nodes[0].failureSummary)
					.concat(scrollWidth > clientWidth ? ["it scrolls sideways"] : [])`) {
			t.Errorf("%s at %d px, %s: %s", route, width, scheme, fault)
		}
	}
}

func TestPagesAreAccessibleAndFit(t *testing.T) {
	t.Parallel()
	files, _ := generate(t, eventful(t, ledger.Format2))
	b := open(t, files)
	b.walk(1, b.inspect)
	b.visit("#/transactions")
	payoutAndLongMemo := b.links(`td a[href^="#/tx/"]`)[2:6]
	for _, route := range []string{payoutAndLongMemo[0], payoutAndLongMemo[3], "#/account/" + strings.Repeat("W", 39), "#/search?q=share", "#/nowhere"} {
		b.visit(route)
		b.inspect(route)
	}
	broken, _ := generate(t, minted(t))
	b.change(func() { b.files = broken })
	b.load("#/")
	b.inspect("the banner")
}

func TestSortingPagingAndGoingBack(t *testing.T) {
	files, _ := generate(t, busy(t, ledger.Format1, 520)) // two shards
	b := open(t, files)
	amounts := func(first, last string) {
		t.Helper()
		if got := b.texts("td .amount"); got[0] != first+" GTC" || got[len(got)-1] != last+" GTC" {
			t.Errorf("%s shows %q, want %s to %s", b.route(), got, first, last)
		}
	}
	b.load("#/transactions")
	amounts("520", "496")
	b.follow("#turn-next")
	amounts("495", "471")
	b.follow("#turn-last")
	amounts("20", "1")
	b.follow("#sort-amount")
	b.follow("#sort-amount")
	b.follow("#turn-next")
	amounts("26", "50")
	shared := b.route()
	b.navigate(func() { call[bool](b, `history.back(); return true`) })
	amounts("1", "25")
	b.load(shared)
	amounts("26", "50")
	b.visit("#/transactions?sort=nothing&page=999999")
	amounts("20", "1")
}

func TestKeyboard(t *testing.T) {
	files, _ := generate(t, eventful(t, ledger.Format1))
	b := open(t, files)
	b.load("#/balances")
	focus := func(want string) {
		t.Helper()
		if got := call[string](b, `return document.activeElement.id || document.activeElement.localName`); got != want {
			t.Fatalf("the focus is on %q, want %q", got, want)
		}
	}
	b.do(chromedp.KeyEvent("\t\r"))
	focus("main")
	b.navigate(func() { b.do(chromedp.KeyEvent("\t\t\r")) })
	focus("sort-account") // a new order keeps the reader's place
	b.search("bob")
	focus("main")

	call[bool](b, `document.querySelector(".plot").focus(); return true`)
	b.do(chromedp.KeyEvent(kb.ArrowLeft))
	b.shows("999,990 GTC · ")

	page := func() string { return call[string](b, `return getComputedStyle(document.body).backgroundColor`) }
	light := page()
	b.click("#theme")
	b.load("#/")
	if page() == light {
		t.Error("the choice of dark did not last")
	}
}

func TestSearch(t *testing.T) {
	l := eventful(t, ledger.Format2)
	pull := l.Pay("alice", "bob", 3, "Needle in a HAYSTACK, at lunch with Bob\u200f.")
	block := l.Land(pull).String()
	files, _ := generate(t, l)
	coin := read[published](t, files, "ledger.json").Transactions[0].TxID
	b := open(t, files)
	b.load("#/")
	transfer := b.links(`td a[href^="#/tx/"]`)[0]
	for typed, want := range map[string]string{
		"@DAVE": "#/account/Dave", "constructor": "#/account/constructor", "#15": transfer, repository + "/pull/15/files": transfer,
		pull.Head.Short(): transfer, block[:7]: "#/block/" + block, "29": "#/block/" + block,
		strings.ToUpper(coin[:8]): "#/coin/" + coin, coin: "#/coin/" + coin, someHash: "#/coin/" + someHash,
	} {
		b.visit("#/")
		if b.search(typed); b.route() != want {
			t.Errorf("%q leads to %s, want %s", typed, b.route(), want)
		}
	}
	for typed, want := range map[string]string{
		"haystack": "Needle in a", "member-3": "Balance over time", "ember-3": "11 results", "39 share": "member-39share 39#12139 GTC",
		"share": "40 results", "CAFE": "for the café", "bob": "lunch with Bob.",
		`"dave"`: "Nothing matches", "__proto__": "Nothing matches", "#999": "Nothing matches", "<b>%": "Nothing matches “<b>%”",
	} {
		b.visit("#/")
		b.search(typed)
		b.shows(want)
	}
}

func TestEmptyAndMissing(t *testing.T) {
	files, _ := generate(t, lt.New(t, lt.Config{}))
	b := open(t, files)
	b.load("#/")
	b.shows("Nothing has been paid yet")
	for route, want := range map[string]string{
		"#/transactions": "gitcoin send", "#/anchors": "lists no anchor", "#/search": "Search for a login", "#/nowhere": "No such page",
		"#/account/nobody": "No such account", "#/account/toString": "No such account", "#/account/%": "No such account",
		"#/tx/abcdef": "No such transaction", "#/block/../..": "No such block", "#/coin/abc": "not a txid", "#/coin/" + someHash: "No such coin",
	} {
		b.visit(route)
		b.shows(want)
	}
}

func TestSlowFailedAndStaleFetches(t *testing.T) {
	l := lt.New(t, lt.Config{})
	files, _ := generate(t, l)
	b := open(t, docs.Explorer)
	b.change(func() { b.expected = fromNetwork })
	b.load("#/")
	b.shows("No ledger is published here", "gitcoin serve")

	cut := maps.Clone(files)
	balances := lt.Must(files.Glob("data/*/balances/0.json"))(t)[0]
	cut[balances] = &fstest.MapFile{Data: files[balances].Data[:20]}
	b.change(func() { b.files = cut })
	b.load("#/balances")
	b.shows("could not be loaded", "cut short")
	b.change(func() { b.files = files })
	b.click(".state button")
	b.settle()
	b.shows("held by 3 accounts")

	hold := make(chan struct{})
	b.change(func() { b.hold = hold })
	b.click(`nav a[href="#/blocks"]`)
	b.until(`document.querySelector("main").textContent === "Loading…"`)
	close(hold)
	b.settle()
	b.shows("genesis")

	l.Land(l.Pay("alice", "newcomer", 1, ""))
	newer, _ := generate(t, l)
	b.change(func() { b.files = newer })
	b.visit("#/account/newcomer")
	b.shows("1 GTC", "Snapshot of block 3")
}

func TestBannerNamesTheFailingBlock(t *testing.T) {
	l := minted(t)
	files, _ := generate(t, l)
	b := open(t, files)
	b.load("#/balances")
	b.shows("fails its audit at block "+l.Tip().Short(), "as of block 3", "3,000 GTC, held by 3 accounts")
	b.visit("#/account/mallory")
	b.shows("No such account", "fails its audit")

	files, _ = generate(t, lt.New(t, lt.Config{Files: []object.Edit{file(ledger.RecordPath, "{}")}}))
	b.change(func() { b.files = files })
	b.load("#/")
	b.shows("fails its audit", "Not even this ledger’s genesis")
}

func TestAnchorsAndLinks(t *testing.T) {
	files, _ := generate(t, eventful(t, ledger.Format1))
	b := open(t, files)
	b.load("#/anchors")
	b.shows("Listed, not verified", "signet", "start of the trail", "sepolia", "block 77", "gitcoin anchor bitcoin verify", "gitcoin anchor ethereum verify")
	b.search("#13")
	if links := b.links("main a"); !slices.Contains(links, repository+"/pull/13") {
		t.Errorf("no link to the pull request among %q", links)
	}
	for address, want := range map[string]string{
		"https://acme.github.io/ledger/index.html": "https://github.com/acme/ledger",
		"https://acme.github.io/":                  "https://github.com/acme/acme.github.io",
		"https://acme.github.io.example/ledger/":   "",
	} {
		if got := call[string](b, `return (await import("./assets/ledger.js")).repositoryOf(new URL(args[0]))`, address); got != want {
			t.Errorf("%s: the repository is %q, want %q", address, got, want)
		}
	}
}

func TestFirstViewIsSmall(t *testing.T) {
	t.Parallel()
	startBrowser(t)
	for transfers, count := range map[int]string{10: "10", 10_000: "10,000"} {
		files, _ := generate(t, busy(t, ledger.Format2, transfers))
		b := open(t, files)
		b.load("#/")
		b.shows("Transfers" + count + "in")
		b.change(func() {
			if t.Logf("%d transfers: %d bytes, uncompressed", transfers, b.bytes); b.bytes > 100_000 {
				t.Error("that is over 100 kB")
			}
		})
		// At this size, every table and index has several shards.
		b.search("#10")
		b.verdict("pass", "payment 9.")
		b.follow(`.outputs a[href^="#/coin/"]`)
		b.verdict("pass", "It is unspent")
		b.follow(".hero .who")
		b.shows("Balance over time")
	}
}
