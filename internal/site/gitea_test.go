//go:build gitea

package site_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"

	"github.com/gitcoin/gitcoin/internal/dev/giteatest"
	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// The longest link that the wallet offers must survive the server's sign-in page.
func TestGiteaTakesTheWalletsLinks(t *testing.T) {
	s := giteatest.Start(t)
	alice := s.User("alice")
	home := strings.TrimSuffix(s.Repository(alice, "ledger"), ".git")
	var made struct{ Commit struct{ SHA string } }
	s.Call(alice, http.MethodPost, "/repos/alice/ledger/contents/README.md", giteatest.Doc{"content": "aGk="}, &made)
	s.Call(alice, http.MethodPost, "/repos/alice/ledger/contents/a", giteatest.Doc{"content": "aGk=", "new_branch": "a"}, nil)
	s.Call(alice, http.MethodPost, "/repos/alice/ledger/pulls", giteatest.Doc{"title": "a pull request", "head": "a", "base": "main"}, nil)
	s.Run("admin", "user", "change-password", "--username", "alice", "--password", passphrase, "--must-change-password=false")

	h := newHolder(t, func(p *ledger.Policy) { onGitea(p); p.Home = home })
	h.publishFrom("")
	h.pay("to=b.ob&amount=5&memo=caf%C3%A9+%26+%3Cb%3E+*+%2B+MORE")
	mine := h.links(`a[href*="/issues?"]`)[0]
	links := call[[]string](h.tab, `
		const ledger = await (await import("./assets/ledger.js")).Ledger.open();
		const [{ issueAddress }, { commitLink, threadLink }] = await Promise.all([import("./assets/wallet/post.js"), import("./assets/view/parts.js")]);
		let text = args[0];
		for (let longer = text; issueAddress(ledger, longer); longer = longer.replace("MORE", "xMORE")) text = longer;
		return [text, issueAddress(ledger, text), threadLink(ledger, { pull: 1 }).href, threadLink(ledger, { pull: 2, slip: true }).href, commitLink(ledger, args[1]).href]`,
		h.texts(".slip")[0], made.Commit.SHA)
	slip := lt.Must(txbody.ParseSlip(links[0]))(t)
	t.Logf("the link has %d bytes", len(links[1]))

	// The server's pages are not ours, and one that was built with no scripts opens a dialog to say so.
	h.change(func() { h.expected = func(string) bool { return true } })
	lt.Must(chromedp.Call(h.ctx, emulation.SetScriptExecutionDisabled, emulation.SetScriptExecutionDisabledParams{Value: true}))(t)
	submit := func(script string, args ...any) {
		t.Helper()
		call[bool](h.tab, `const $ = (s) => document.querySelector(s), form = `+script+`;
			await fetch(form.action, { method: "POST", body: new URLSearchParams(new FormData(form)) }).then((r) => (window.arrived = r.url)); return true`, args...)
	}
	h.do(chromedp.Navigate(links[1]))
	submit(`($("#user_name").value = "alice", $("#password").value = args[0], $("#password").form)`, passphrase)
	h.do(chromedp.Navigate(call[string](h.tab, `return window.arrived`)))
	h.shows("Create Issue")
	submit(`$("#new-issue")`)
	var issue struct{ Title, Body string }
	s.Call(alice, http.MethodGet, "/repos/alice/ledger/issues/2", nil, &issue)
	if got := lt.Must(txbody.ParseSlip(issue.Body))(t); got.String() != slip.String() || issue.Title != slip.Title() {
		t.Errorf("the issue is %+v", issue)
	}
	for address, want := range map[string]string{links[2]: "a pull request", links[3]: "café & <b> * +", links[4]: "README.md", mine: slip.Title()} {
		h.do(chromedp.Navigate(address))
		h.shows(want)
	}
}
