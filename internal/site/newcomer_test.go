package site_test

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/gitcoin/gitcoin/internal/cli/gitcoin"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/founder/genesis"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/sandbox/community"
	"github.com/gitcoin/gitcoin/internal/sandbox/local"
	"github.com/gitcoin/gitcoin/internal/sandbox/runner"
	"github.com/gitcoin/gitcoin/internal/site"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

func communityPolicy(p *ledger.Policy) {
	*p = genesis.Community.PolicyUnder(ledger.Rules1, "alice")
	p.LedgerID, p.Slips = "ours", true
}

func TestANewcomerJoinsAndPaysOnTheLocalForge(t *testing.T) {
	t.Parallel()
	b, ctx := open(t, nil), gitdb.Isolate(t.Context())
	f := lt.Must(local.Start(t.TempDir(), local.Options{Brief: true}))(t)
	defer f.Close()
	f.SetTime(time.Now())
	c := lt.Must(community.Found(ctx, f, community.Config{Holders: []string{"alice"}, Each: 1000, Policy: communityPolicy}))(t)
	defer c.Repo.Close()
	address := f.URL() + "/" + c.Repository
	workflows := &runner.Runner{Forge: f, Repository: c.Repository, Dir: t.TempDir(), Direct: true, Pages: func(ctx context.Context) error {
		files := fstest.MapFS{}
		_, err := site.Generate(ctx, c.Repo, site.Options{Tip: lt.Must(c.Chain())(t).Tip(), Repository: address}, func(name string, data []byte) error {
			files[name] = &fstest.MapFile{Data: data}
			return nil
		})
		b.serve(withScripts(t, files))
		return err
	}}
	dave := lt.Must(c.Member("dave"))(t)
	post := func(link, next string) {
		t.Helper()
		title, body := issueAt(t, address, link)
		lt.Must(dave.Client.OpenIssue(ctx, title, body))(t)
		must(t, workflows.Drain(ctx))
		hands[bool](b, `document.dispatchEvent(new Event("visibilitychange")); await shown(args[0]); return true`, next) // he comes back to the tab
	}
	lt.Must(c.PaySlip(ctx, c.Founder, "dave", 50, "for the fix"))(t)
	must(t, workflows.Drain(ctx))

	b.load("#/join?name=dave")
	b.shows("50 GTC is waiting for dave")
	b.press("Make my key", values{"passphrase": passphrase}, "Save your backup")
	b.press("Continue", values{"backup": b.download("Download the backup")}, "nobody has to vote")
	post(b.links("#post")[0], "You can spend")

	// With the forge's own button, a payment takes four clicks.
	b.load("#/account/alice")
	b.press("Pay", nil, "What for")
	b.press("Review", values{"amount-0": "20"}, "Check and sign")
	b.press("Sign and go to GitHub", values{"passphrase": passphrase}, "Post it")
	post(hands[string](b, `return seen.opened[0]`), "It has landed")
	b.press("Your wallet", nil, "You can spend30 GTC")

	clone := filepath.Join(t.TempDir(), "clone")
	must(t, lt.Must(gitdb.Clone(ctx, f.CloneURL(c.Repository), clone))(t).Close())
	audit := gitcoin.Command()
	audit.SetArgs([]string{"audit", "--strict", "--repo", clone})
	audit.SetOut(io.Discard)
	must(t, audit.ExecuteContext(ctx))
}

// firefoxSettings sends all but loopback to a proxy of the test's, which refuses it.
const firefoxSettings = `
user_pref("network.proxy.type", 1);
user_pref("network.proxy.http", "127.0.0.1");
user_pref("network.proxy.http_port", %[1]s);
user_pref("network.proxy.ssl", "127.0.0.1");
user_pref("network.proxy.ssl_port", %[1]s);
user_pref("network.proxy.failover_direct", false);
user_pref("network.proxy.allow_bypass", false);
user_pref("network.dns.disabled", true);
user_pref("network.trr.mode", 5);
user_pref("network.captive-portal-service.enabled", false);
user_pref("network.connectivity-service.enabled", false);
user_pref("app.normandy.enabled", false);
user_pref("browser.aboutwelcome.enabled", false);
user_pref("browser.newtabpage.enabled", false);
user_pref("browser.preonboarding.enabled", false);
user_pref("browser.region.network.url", "");
user_pref("browser.safebrowsing.malware.enabled", false);
user_pref("browser.safebrowsing.phishing.enabled", false);
user_pref("datareporting.healthreport.uploadEnabled", false);
user_pref("datareporting.policy.dataSubmissionEnabled", false);
user_pref("dom.push.connection.enabled", false);
user_pref("extensions.update.enabled", false);
`

// startFirefox shows an address until the test ends.
func startFirefox(t *testing.T, address string) {
	program, err := exec.LookPath("firefox-esr")
	if err != nil {
		if program, err = exec.LookPath("firefox"); err != nil {
			skipOutsideCI(t, "Firefox is missing: install firefox-esr")
		}
	}
	proxy := httptest.NewServer(http.NotFoundHandler())
	t.Cleanup(proxy.Close)
	profile := lt.Must(os.MkdirTemp("", "gitcoin-firefox-"))(t)
	must(t, os.WriteFile(filepath.Join(profile, "user.js"), fmt.Appendf(nil, firefoxSettings, lt.Must(url.Parse(proxy.URL))(t).Port()), 0o600))
	cmd := exec.CommandContext(t.Context(), program, "--headless", "--no-remote", "--profile", profile, address)
	cmd.Env = append(os.Environ(), "HOME="+profile)
	must(t, cmd.Start())
	t.Cleanup(func() {
		_ = cmd.Wait()            // it has been killed
		_ = os.RemoveAll(profile) // its helpers may still be writing there
	})
}

// No driver speaks to Firefox here: testdata/firefox.js acts in the page, and reports.
func TestANewcomerJoinsAndPaysInFirefox(t *testing.T) {
	t.Parallel()
	l := lt.New(t, lt.Config{Policy: communityPolicy})
	l.Land(l.PaySlip("alice", "dave", 50, ""))
	served := &tab{t: t}
	publish := func() {
		files, _ := generate(t, l)
		page := files["index.html"]
		page.Data = bytes.Replace(page.Data, []byte("</head>"), []byte(`<script type="module" src="firefox.js"></script></head>`), 1)
		served.serve(withScripts(t, files))
	}
	publish()
	told := make(chan [2]string, 4)
	mux := http.NewServeMux()
	mux.Handle("/", served)
	mux.HandleFunc("POST /tell/", func(_ http.ResponseWriter, r *http.Request) {
		var body strings.Builder
		_, _ = io.Copy(&body, r.Body) // what is cut short fails below
		told <- [2]string{path.Base(r.URL.Path), body.String()}
	})
	server := httptest.NewServer(mux)
	t.Cleanup(server.Close)
	startFirefox(t, server.URL+"/#/join?name=dave")

	var backup txbody.PublicKey
	for number := 100; ; number++ {
		select {
		case <-time.After(2 * time.Minute):
			t.Fatal("Firefox has gone silent")
		case news := <-told:
			switch what, text := news[0], news[1]; what {
			case "backup":
				backup = publicKeyIn(t, text)
			case "issue":
				_, body := issueAt(t, repository, text)
				l.Land(&lt.Pull{Number: number, Author: lt.Account("dave"), Slip: lt.Must(txbody.ParseSlip(body))(t)})
				publish()
			default:
				if key, _ := l.State().Keys.Get("dave"); text != "" || key != backup || l.Coins("dave")[0].Amount != 30 {
					t.Errorf("dave has the key %s and %v: %s", key, l.Coins("dave"), text)
				}
				return
			}
		}
	}
}
