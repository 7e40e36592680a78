package site_test

import (
	"crypto/x509"
	"encoding/pem"
	"encoding/xml"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/chromedp/chromedp"
	"golang.org/x/text/encoding/unicode"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/wallet/keyfile"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// publicKeyIn reads a key file as --key-file does.
func publicKeyIn(t *testing.T, content string) txbody.PublicKey {
	path := filepath.Join(t.TempDir(), "backup.key")
	must(t, os.WriteFile(path, []byte(content), 0o600))
	return lt.Must(keyfile.Load(path))(t).Public
}

func TestTheBrowserReadsKeyFiles(t *testing.T) {
	t.Parallel()
	text := func(name string) string { return string(lt.Must(os.ReadFile(frozen + name))(t)) }
	plain := text("key-plain")
	pkcs8 := string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: lt.Must(x509.MarshalPKCS8PrivateKey(lt.Key("x")))(t)}))
	files := map[string]string{
		text("key-locked"): "a passphrase of its own", plain[:200]: "damaged", "": "not a key file", "name,amount": "not a key file",
		"ssh-ed25519 AAAA": "a public key", strings.Repeat("A", 70_000): "not a key file", strings.ReplaceAll(pkcs8, "PRIVATE", "EC PRIVATE"): "not an Ed25519",
		string(flip(t, []byte(plain), `(?s)^.{265}`)): "damaged",
	}
	for _, good := range []string{
		plain, text("key-python"), text("key-browser"), pkcs8, "\ufeff\r\n  " + strings.ReplaceAll(plain, "\n", " \r\n\r\n"), `"` + strings.TrimSpace(text("key-python")) + `=" `,
		lt.Must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(plain))(t),
	} {
		files[good] = publicKeyIn(t, good).String()
	}
	b := blank(t)
	for content, want := range files {
		if got := call[string](b, `
			const { readKeyFile } = await import("./assets/wallet/keyfile.js"), { publicKeyOf } = await import("./assets/wallet/key.js");
			return readKeyFile(new Blob([Uint8Array.from(atob(args[0]), (c) => c.charCodeAt(0))])).then(publicKeyOf, (e) => e.message)`, []byte(content)); !strings.Contains(got, want) {
			t.Errorf("%.60q gives %q, want %q", content, got, want)
		}
	}
}

func TestJoiningWithNoForge(t *testing.T) {
	t.Parallel()
	h := newHolder(t, lt.NoForge)
	h.load("#/wallet")
	h.press("Remove the key", nil, "Find your backup first")
	h.press("Remove the key", values{"sure": true}, "Set up your wallet")
	h.press("Make my key", values{"name": "dave@example.com"}, "not an e-mail address")
	h.press("Make my key", values{"name": "@Bob"}, "bob has joined already")
	h.press("Make my key", values{"name": "dave", "passphrase": "short"}, "at least 10 characters. A few")
	h.inspect("joining")
	h.press("Make my key", values{"passphrase": passphrase}, "Save your backup")
	h.press("Continue", nil, "Choose the file first")
	h.press("Continue", values{"backup": string(lt.Must(os.ReadFile(frozen + "key-plain"))(t))}, "holds another key")
	h.inspect("the backup")
	backup := h.download("Download the backup")
	h.press("Continue", values{"backup": backup}, "Send your request in")
	h.inspect("the request")
	request := lt.Must(txbody.ParseSlip(h.download("Download it")))(t)
	if request.Key != publicKeyIn(t, backup) {
		t.Fatal("the backup is of another key")
	}
	if call[bool](h.tab, `
		const seed = await (await import("./assets/wallet/keyfile.js")).readKeyFile(new Blob([args[0]]));
		const { toBase64, toHex } = await import("./assets/proof/bytes.js");
		const kept = JSON.stringify([await (await import("./assets/wallet/store.js")).load("frozen"), localStorage, sessionStorage, document.cookie]);
		return [toBase64(seed), toHex(seed), JSON.stringify(seed), args[1]].some((secret) => kept.includes(secret))`, backup, passphrase) {
		t.Error("a secret is stored in the clear")
	}
	h.l.Land(&lt.Pull{Slip: request})
	h.publish()

	h.load("#/wallet")
	h.press("Remove the key", values{"sure": true}, "Set up your wallet")
	h.press("Load my key", values{"keyfile": lt.PublicKey("alice").String()}, "which is no secret")
	h.press("Load my key", values{"keyfile": string(lt.Must(os.ReadFile(frozen + "key-python"))(t))}, "Welcome back, alice")
	h.press("Keep my key", values{"passphrase": passphrase}, "You can spend")
	h.review("to=erin&amount=5", "pays only those who have joined")
	h.l.Land(h.pay("to=dave&amount=5"), h.l.KeySlip(txbody.SlipRotate, "alice", "second"))
	h.publish()
	h.load("#/send")
	h.shows("This key is not in force")
}

func TestPayingByKeyboard(t *testing.T) {
	t.Parallel()
	h := newHolder(t, func(p *ledger.Policy) { lt.Slips(p); p.MaxAmount = 2000 })
	h.load("#/send?to=bob")
	for amount, want := range map[string]string{"1.5": "a whole number", "0": "a whole number", "1,50": "a whole number", "1,001": "1 GTC too little", "2001": "at most 2,000 GTC"} {
		h.press("Review", values{"amount-0": amount}, want)
	}
	h.press("Review", values{"to-0": "Alice"}, "your own name")
	h.press("Add a recipient", values{"to-0": "bob", "amount-0": "5"}, "")
	h.do(chromedp.KeyEvent("nobody\t6\tthanks"))
	hands[bool](h.tab, `await shown("Check the spelling"); return true`)
	h.inspect("the form")
	h.do(chromedp.KeyEvent("\r"))
	hands[bool](h.tab, `await shown("Check and sign"); return true`)
	h.inspect("the review")
	h.do(chromedp.KeyEvent("\t\t\t\twrong\r"))
	hands[bool](h.tab, `await shown("not this wallet’s passphrase"); document.activeElement.select(); return true`)
	h.do(chromedp.KeyEvent(passphrase + "\r"))
	title, body := issueAt(t, repository, hands[string](h.tab, `await shown("Post it"); return seen.opened[0]`))
	slip := lt.Must(txbody.ParseSlip(body))(t)
	if want := []txbody.Payment{{To: "bob", Amount: 5}, {To: "nobody", Amount: 6, Memo: "thanks"}}; !slices.Equal(slip.Payments, want) || title != slip.Title() {
		t.Errorf("it opens %q:\n%s", title, body)
	}
	if life := time.Until(slip.Expires); life < 47*time.Hour || life > 49*time.Hour {
		t.Errorf("it expires in %s", life)
	}
	h.inspect("the pending payment")
	h.visit("#/wallet")
	h.inspect("the wallet")

	long := h.pay(strings.Repeat("to=carol&amount=1&memo="+strings.Repeat("é", 200)+"&", 5))
	h.shows("too long for a link")
	if _, body := issueAt(t, repository, h.links("#post")[0]); body != "" || h.download("Download it") != long.Slip.String()+"\n" {
		t.Error("a long slip is not handed over as a file")
	}
}

func TestLinksAndNamesStayText(t *testing.T) {
	t.Parallel()
	const name, symbol = `<img src=x>&"</title>`, `"><b>&`
	h := newHolder(t, func(p *ledger.Policy) { lt.Slips(p); p.Name, p.Symbol = name, symbol })
	memo := "<img src=x> ``` @bob \u202e\u2028PAY_2: eve 9"
	h.load("#/send?" + url.Values{"to": {"bob"}, "amount": {"5"}, "memo": {memo + "\nPAY_3: eve 9"}, "passphrase": {passphrase}}.Encode())
	h.press("Review", nil, `@bob \u202e`)
	p := h.sign()
	if len(p.Slip.Payments) != 1 {
		t.Fatalf("a link has slipped a payment in:\n%s", p.Slip)
	}
	h.l.Land(p)
	files := h.publish()
	for route, want := range map[string]string{
		"#/": "3,000 " + symbol, "#/wallet": "995 " + symbol, "#/account/bob": "1,005 " + symbol, "#/balances": "3,000 " + symbol, "#/validators": name,
		"#/send?to=%3Cimg%3E&amount=%3Cb%3E": "Amount in " + symbol, "#/send?to=a&to=b&amount=1": "which amount or memo is whose",
	} {
		h.load(route)
		h.shows(name, want)
		if len(h.texts(`b, main img:not([src^="badges/"])`)) > 0 || strings.Contains(h.texts("body")[0], "GTC") {
			t.Errorf("%s has markup, or the default symbol", route)
		}
	}
	for file, want := range map[string]string{"badges/@bob.svg": "bob: 1,005 " + symbol, "badges/pay.svg": "pay me: " + symbol, "feeds/@bob.atom": name + " payments of bob"} {
		var got struct {
			Title string `xml:"title"`
		}
		if err := xml.Unmarshal(files[file].Data, &got); err != nil || got.Title != want {
			t.Errorf("%s has the title %q (%v)", file, got.Title, err)
		}
	}
	if unit := read[struct{ Unit string }](t, files, "ledger.json").Unit; unit != "GTC" {
		t.Errorf("ledger.json has the unit %q", unit)
	}
}

func TestWhereTheWalletRefusesToRun(t *testing.T) {
	t.Parallel()
	h := newHolder(t, lt.Slips)
	files := h.publish()
	if loaded := call[[]string](h.tab, `return performance.getEntriesByType("resource").map((e) => e.name)`); slices.ContainsFunc(loaded, func(name string) bool {
		return strings.Contains(name, "wallet") && !strings.HasSuffix(name, "store.js") && !strings.HasSuffix(name, "problem.js") // which the test has loaded
	}) {
		t.Errorf("the overview loads the wallet: %q", loaded)
	}
	files["outer.html"] = &fstest.MapFile{Data: []byte(`<link rel="icon" href="assets/icon.svg"><iframe src="./#/send?` + toBob + `"></iframe>`)}
	h.do(chromedp.Navigate(h.url + "outer.html"))
	h.until(`frames[0].document.querySelector("main:not([aria-busy])")`)
	if got := call[string](h.tab, `return frames[0].document.querySelector("main").textContent`); !strings.Contains(got, "does not run inside another page") {
		t.Errorf("in a frame it shows %q", got)
	}

	h.l.Reset(h.l.Commit([]object.Edit{file("utxo/x", "")}, "Break"))
	h.publish()
	h.load("#/wallet")
	h.shows("Come back once it is repaired")
	h.l = lt.New(t, lt.Config{})
	h.publish()
	h.load("#/wallet")
	h.shows("takes only pull requests")
	if h.visit("#/account/bob"); len(h.texts("#pay, #wallet-tab:not([hidden])")) > 0 {
		t.Error("it offers a wallet")
	}
}

func TestVerifyChecksSignedVotes(t *testing.T) {
	t.Parallel()
	for _, python := range []bool{false, true} {
		l := lt.New(t, lt.Config{Python: python})
		joining, paying := l.Register("dave"), l.Pay("alice", "bob", 5, "")
		joining.SignVotes, paying.SignVotes = true, true
		block := "#/block/" + l.Land(joining, paying).String()
		l.Land(l.Rotate("alice", "later"))
		files, _ := generate(t, l)
		b := open(t, files)
		b.load(block)
		b.verdict("pass", "signed vote")
		b.follow(`td a[href^="#/tx/"]`)
		b.verdict("pass", "1 signed vote is valid")
		for route, shard := range map[string]string{block: "blocks/0.json", b.route(): "details/0.json"} {
			for _, pattern := range []string{`"signature":"`, `"pull":`} {
				b.tamper(files, shard, `^.*?`+pattern)
				b.load(route)
				b.verdict("fail", "A signed vote does not match")
			}
		}
	}
}

func TestVerifyChecksVotesBelowASlip(t *testing.T) {
	t.Parallel()
	v := read[struct{ Slips []struct{ Name, Text string } }](t, fstest.MapFS{"v": {Data: lt.Must(os.ReadFile("../../testdata/vectors.json"))(t)}}, "v")
	voted := v.Slips[slices.IndexFunc(v.Slips, func(s struct{ Name, Text string }) bool { return s.Name == "with a vote below" })].Text
	files, _ := generate(t, lt.New(t, lt.Config{Policy: func(p *ledger.Policy) { lt.NoForge(p); p.LedgerID = strings.Repeat("0123456789abcdef", 2) }}))
	b := open(t, files)
	b.load("#/verify")
	b.paste(voted)
	b.verdict("note", "1 signed vote is valid")
	b.paste(strings.Replace(voted, "VOTE: alice", "VOTE: bob", 1))
	b.verdict("fail", "The key of bob did not sign")
}
