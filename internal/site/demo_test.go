package site_test

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/chromedp"

	"github.com/gitcoin/gitcoin/internal/cli/gitcoin"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
)

// startDemo runs the command until the test ends, and returns the address that it tells a visitor.
func startDemo(t *testing.T) (address string) {
	ctx, interrupt := context.WithCancel(t.Context())
	screen, terminal := io.Pipe()
	demo := gitcoin.Command()
	demo.SetArgs([]string{"demo"})
	demo.SetOut(io.Discard)
	demo.SetErr(terminal)
	var running sync.WaitGroup
	running.Go(func() {
		defer terminal.Close()
		if err := demo.ExecuteContext(ctx); err != nil {
			t.Error(err)
		}
	})
	t.Cleanup(func() { interrupt(); running.Wait() })
	lines := bufio.NewScanner(screen)
	for address == "" && lines.Scan() {
		address = regexp.MustCompile(`http://\S+/ledger`).FindString(lines.Text())
	}
	running.Go(func() {
		for lines.Scan() {
			if t.Log(lines.Text()); strings.Contains(lines.Text(), "warning") {
				t.Error("the demo has met an error")
			}
		}
	})
	return address
}

// A visitor goes between the demo's forge and its explorer, by their links alone.
type visitor struct{ *tab }

// newVisitor allows for failed requests: a new block takes away the files of the last.
func newVisitor(t *testing.T) visitor {
	return visitor{(&tab{t: t, expected: fromNetwork}).start()}
}

// leave presses what a selector finds with a label, and waits for the page that this loads.
func (v visitor) leave(selector, label string) {
	v.t.Helper()
	v.until(fmt.Sprintf(`window.next = [...document.querySelectorAll(%q)].find((e) => e.textContent.includes(%q))`, selector, label))
	call[bool](v.tab, `setTimeout(() => window.next.click()); return true`)
	for range 1000 {
		// It fails while one page gives way to the other.
		if there, _ := chromedp.Run(v.ctx, chromedp.Evaluate[bool](`!window.next && document.readyState === "complete"`)); there {
			return
		}
		time.Sleep(20 * time.Millisecond)
	}
	v.t.Fatalf("%q leads nowhere", label)
}

func (v visitor) sees(text string) {
	v.t.Helper()
	v.until(fmt.Sprintf(`document.querySelector("main").textContent.includes(%q)`, text))
}

// wallet is like hands, on a site that does not serve the script.
func (v visitor) wallet(script string) string {
	v.t.Helper()
	source := strings.ReplaceAll(string(lt.Must(os.ReadFile("testdata/hands.js"))(v.t)), "export ", "")
	return call[string](v.tab, source+script, passphrase)
}

// join makes a key, and returns the link that posts its registration.
func (v visitor) join() string {
	v.t.Helper()
	return v.wallet(`
		await shown("Make a key");
		await press("Make my key", { passphrase: args[0] }, "Save your backup");
		await press("Download the backup", {}, "");
		while (!seen.saved.length) await pause();
		await press("Continue", { backup: await lastSaved() }, "Open GitHub");
		return $("#post").href`)
}

// post opens a link in a new tab, as the wallet does, creates its issue and waits for the receipt.
func (v visitor) post(link string, signIn bool) visitor {
	v.t.Helper()
	forge := newVisitor(v.t)
	if forge.do(chromedp.Navigate(link)); signIn {
		forge.leave("button", "Sign in")
	}
	forge.shows("You post as")
	forge.leave("button", "Create")
	forge.sees("Landed")
	return forge
}

// signFromLink signs the payment that a link has filled in, and returns the link that posts it.
const signFromLink = `
	await shown("A link has filled this in");
	await press("Review", {}, "Check and sign");
	await press("Sign and go to GitHub", { passphrase: args[0] }, "Post it");
	return seen.opened[0]`

func TestPlayingInTheDemo(t *testing.T) {
	t.Parallel()
	startBrowser(t)
	home := startDemo(t)
	v, watcher := newVisitor(t), newVisitor(t)

	// Erin is tipped, follows the receipt, and joins with no vote.
	v.do(chromedp.Navigate(home))
	watcher.do(chromedp.Navigate(v.links("nav a")[1]))
	watcher.sees("carol")
	v.inspect("signing in")
	call[string](v.tab, `return document.getElementById("name").value = "erin"`)
	v.leave("button", "Sign in")
	v.leave("main a", "Welcome, erin")
	v.sees("alice would tip erin")
	v.leave("main a", "Open the receipt")
	v.sees("It is kept for you")
	v.inspect("the receipt")
	v.leave("main a", "join in your browser")
	v.sees("100 GTC is waiting for erin")
	thread := v.post(v.join(), false)
	if got := thread.texts(".byline strong"); len(got) != 2 {
		t.Errorf("the registration has posts by %q", got)
	}
	v.sees("You can spend")

	// She tips bob, by a comment and the link in its reply.
	call[string](thread.tab, `return document.getElementById("body").value = "/tip @bob 30 for the tour"`)
	thread.leave("button", "Comment")
	thread.leave("main a", "Review and sign it")
	v.post(thread.wallet(signFromLink), false).shows("erin has paid", "@bob: 30 GTC")
	v.sees("You can spend70 GTC")
	watcher.sees("erin")

	// She does what the bounty's issue asks, and alice awards it to her.
	thread.do(chromedp.Navigate(home))
	thread.leave("main a", "Win a bounty")
	thread.leave("main a", "Say hello to bob")
	v.post(thread.wallet(signFromLink), false).shows("erin has paid", "@bob: 1 GTC")
	v.sees("You can spend319 GTC")

	// Frank begins at the wallet, with no coin to name, and the council admits him.
	v.wallet(`await press("Remove the key", { sure: true }, "Set up your wallet"); fill({ name: "frank" }); return ""`)
	request := v.join()
	lt.Must(chromedp.Call(v.ctx, network.DeleteCookies, network.DeleteCookiesParams{Name: "login-" + lt.Must(url.Parse(home))(t).Port(), URL: home}))(t)
	v.post(request, true).shows("/approve")
	v.sees("You can spend100 GTC")

	clone := filepath.Join(t.TempDir(), "clone")
	must(t, lt.Must(gitdb.Clone(gitdb.Isolate(t.Context()), home+".git", clone))(t).Close())
	audit := gitcoin.Command()
	audit.SetArgs([]string{"audit", "--strict", "--repo", clone})
	audit.SetOut(io.Discard)
	must(t, audit.ExecuteContext(t.Context()))
}
