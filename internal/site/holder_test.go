package site_test

import (
	"encoding/json"
	"flag"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/chromedp/chromedp"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

const (
	frozen     = "../../testdata/frozen/"
	passphrase = "correct horse battery"
)

type values map[string]any

// withScripts adds the tests' own scripts to a site, since its policy runs no others.
func withScripts(t *testing.T, files fstest.MapFS) fstest.MapFS {
	for _, entry := range lt.Must(os.ReadDir("testdata"))(t) {
		files[entry.Name()] = &fstest.MapFile{Data: lt.Must(os.ReadFile("testdata/" + entry.Name()))(t)}
	}
	return files
}

// hands runs a script that has the exports of testdata/hands.js.
func hands[T any](b *tab, script string, args ...any) T {
	b.t.Helper()
	return call[T](b, `const { fill, lastSaved, press, seen, shown } = await import("./hands.js");`+script, args...)
}

// press fills fields in by their ids, presses what has a label, and waits for a text.
func (b *tab) press(label string, fields values, next string) {
	b.t.Helper()
	hands[bool](b, `await press(args[0], args[1] ?? {}, args[2]); return true`, label, fields, next)
}

// download presses a button, and returns the file that it offers.
func (b *tab) download(label string) string {
	b.t.Helper()
	return hands[string](b, `
		seen.saved.length = 0;
		await press(args[0], {}, "");
		while (!seen.saved.length) await new Promise((go) => setTimeout(go, 5));
		return lastSaved()`, label)
}

// phoneWidth is that of a small phone's screen.
const phoneWidth = 360

var screenshots = flag.String("screenshots", "", "a folder for pictures of the wallet's screens")

// look inspects a screen, and with -screenshots saves it as a phone shows it, in light and in dark.
func (b *tab) look(name string) {
	b.t.Helper()
	b.inspect(name)
	for _, scheme := range []string{"dark", "light"} {
		b.resize(phoneWidth, scheme)
		if *screenshots != "" {
			picture := lt.Must(chromedp.Run(b.ctx, chromedp.FullScreenshot(100)))(b.t)
			must(b.t, os.WriteFile(filepath.Join(*screenshots, name+" "+scheme+".png"), picture, 0o600))
		}
	}
}

// issueAt returns what the forge's page for a new issue would be filled with.
func issueAt(t *testing.T, repository, address string) (title, body string) {
	t.Helper()
	page, query, _ := strings.Cut(address, "?")
	if page != repository+"/issues/new" {
		t.Fatalf("the wallet leads to %q", address)
	}
	fields := lt.Must(url.ParseQuery(query))(t)
	return fields.Get("title"), fields.Get("body")
}

// A holder is alice at her browser, with a ledger that moves only when a test says so.
type holder struct {
	*tab
	l *lt.Ledger
}

// newHolder starts with alice's key in the wallet, as the frozen record has it.
func newHolder(t *testing.T, policy func(*ledger.Policy)) holder {
	l := lt.New(t, lt.Config{Policy: func(p *ledger.Policy) { policy(p); p.LedgerID = "frozen" }})
	h := holder{open(t, nil), l}
	h.publish()
	h.load("#/")
	h.store(false)
	l.Now = time.Now()
	return h
}

// otherBrowser returns a second device of alice's, which shares no storage with the first.
func (h holder) otherBrowser() holder {
	other := holder{open(h.t, nil), h.l}
	other.publish()
	other.load("#/")
	other.store(false)
	return other
}

// store puts the first frozen record into the browser, with its slip or with none.
func (h holder) store(withSlips bool) { h.storeFile("browser-wallet.json", withSlips) }

func (h holder) storeFile(name string, withSlips bool) {
	call[bool](h.tab, `
		await (await import("./assets/wallet/store.js")).load("frozen");
		const db = await new Promise((go) => (indexedDB.open("gitcoin").onsuccess = (e) => go(e.target.result)));
		const transaction = db.transaction("wallets", "readwrite");
		transaction.objectStore("wallets").put(args[1] ? args[0] : { ...args[0], slips: [] }, "frozen");
		return new Promise((go) => (transaction.oncomplete = () => go(true)))`,
		json.RawMessage(lt.Must(os.ReadFile(frozen+name))(h.t)), withSlips)
}

func (h holder) publish() fstest.MapFS {
	files, _ := generate(h.t, h.l)
	h.serve(withScripts(h.t, files))
	return files
}

func (b *tab) serve(files fstest.MapFS) { b.change(func() { b.files = files }) }

// review follows a link that asks for a payment, as far as a text of the review.
func (b *tab) review(query, want string) {
	b.t.Helper()
	b.load("#/send?" + query)
	b.press("Review", nil, want)
}

// sign signs what is under review.
func (h holder) sign() *lt.Pull {
	h.t.Helper()
	h.press(h.texts("main .primary")[0], values{"passphrase": passphrase}, "if you have not yet")
	return h.shownSlip("alice")
}

func (h holder) shownSlip(author string) *lt.Pull {
	h.t.Helper()
	p := &lt.Pull{Slip: lt.Must(txbody.ParseSlip(h.texts(".slip")[0]))(h.t)}
	for _, link := range h.links("#post") {
		if title := lt.Must(url.Parse(link))(h.t).Query().Get("title"); title != p.Slip.Title() {
			h.t.Errorf("the issue of %q is called %q", p.Slip.Title(), title)
		}
	}
	if h.l.State().Policy.HasForge() {
		p.Number, p.Author = h.l.Register("unused").Number, lt.Account(author)
	}
	return p
}

func (h holder) pay(query string) *lt.Pull {
	h.t.Helper()
	h.review(query, "Check and sign")
	return h.sign()
}

func (h holder) refused(p *lt.Pull) {
	h.t.Helper()
	if _, err := h.l.Judge(p); ledger.AsRefusal(err) == nil || ledger.AsRefusal(err).Rule != ledger.RuleSpent {
		h.t.Errorf("it could land too (%v):\n%s", err, p.Slip)
	}
}

var emptySite = fstest.MapFS{}

func (b *tab) reload() {
	b.t.Helper()
	b.do(chromedp.Reload())
	b.settle()
}
