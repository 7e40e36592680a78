package web

import (
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/sandbox/local"
)

// A browser keeps the cookie of one visitor.
type browser struct {
	*testing.T
	forge   *local.Forge
	cookies []*http.Cookie
	joined  []string
}

func newBrowser(t *testing.T) *browser {
	b := &browser{T: t, forge: lt.Must(local.Start(t.TempDir(), local.Options{}))(t)}
	t.Cleanup(func() { lt.Must(0, b.forge.Close())(t) })
	lt.Must(b.forge.AddUser("alice"))(t)
	lt.Must(0, b.forge.CreateRepository("alice/ledger", local.RepositoryOptions{}))(t)
	pages := &Pages{Forge: b.forge, Repository: "alice/ledger", Joined: func(login string) { b.joined = append(b.joined, login) }}
	b.forge.ServeWeb(pages.Handler())
	return b
}

// ask posts a form, or with none gets a page, and requires a status.
func (b *browser) ask(status int, path string, form url.Values, edits ...func(*http.Request)) *httptest.ResponseRecorder {
	b.Helper()
	r := httptest.NewRequest(http.MethodGet, b.forge.URL()+path, strings.NewReader(form.Encode()))
	if form != nil {
		r.Method, r.Header = http.MethodPost, http.Header{"Origin": {b.forge.URL()}, "Content-Type": {"application/x-www-form-urlencoded"}}
	}
	for _, c := range b.cookies {
		r.AddCookie(c)
	}
	for _, edit := range edits {
		edit(r)
	}
	w := httptest.NewRecorder()
	if b.forge.ServeHTTP(w, r); w.Code != status {
		b.Fatalf("%s %s: %d, not %d: %s", r.Method, path, w.Code, status, w.Body)
	}
	if set := w.Result().Cookies(); len(set) > 0 {
		b.cookies = set
	}
	return w
}

const newIssue = "/alice/ledger/issues/new"

func TestOnlyThesePagesPost(t *testing.T) {
	b, issue := newBrowser(t), url.Values{"title": {"hello"}}
	b.ask(http.StatusUnprocessableEntity, newIssue, issue)
	b.ask(http.StatusSeeOther, "/login", url.Values{"name": {"erin"}})
	for _, origin := range []string{"", "null", "https://example.org", "http://127.0.0.1:1"} {
		b.ask(http.StatusForbidden, newIssue, issue, func(r *http.Request) { r.Header.Set("Origin", origin) })
	}
	rebound := func(r *http.Request) { r.Host = "example.org"; r.Header.Set("Origin", "http://example.org") }
	b.ask(http.StatusForbidden, "/login", url.Values{"name": {"erin"}}, rebound)
	b.ask(http.StatusForbidden, "/", nil, rebound)
	b.ask(http.StatusBadRequest, newIssue, url.Values{"title": {"long"}, "body": {strings.Repeat("x", maxForm)}})
	b.ask(http.StatusNotFound, "/alice/ledger/issues/1", nil)

	b.ask(http.StatusSeeOther, newIssue, issue)
	b.ask(http.StatusSeeOther, "/alice/ledger/issues/1", url.Values{"close": {""}, "body": {"never\r\nmind"}})
	if got := lt.Must(b.forge.Threads("alice/ledger"))(t); len(got) != 1 || got[0].Open || got[0].Posts[1].Author != "erin" || got[0].Posts[1].Body != "never\nmind" {
		t.Errorf("the threads are %+v", got)
	}
}

func TestSigningIn(t *testing.T) {
	b := newBrowser(t)
	for _, name := range []string{"", "two words", "ghost", "fund/pot"} {
		b.ask(http.StatusUnprocessableEntity, "/login", url.Values{"name": {name}})
	}
	for next, want := range map[string]string{
		newIssue + "?title=a..b": newIssue + "?title=a..b", "//example.org": "/alice/ledger", `/alice/ledger/../../\example.org`: "/alice/ledger",
	} {
		if got := b.ask(http.StatusSeeOther, "/login", url.Values{"name": {" @Erin"}, "next": {next}}).Header().Get("Location"); got != want {
			t.Errorf("%s leads to %s", next, got)
		}
	}
	b.ask(http.StatusSeeOther, "/login", url.Values{"name": {"ALICE"}})
	if len(b.joined) != 1 || b.joined[0] != "Erin" {
		t.Errorf("the newcomers are %q", b.joined)
	}
}

func TestTextStaysText(t *testing.T) {
	const evil = `"'></textarea><evil>`
	body := strings.ReplaceAll("% **%** `%` [%](http://a/%) http://a/% [a](javascript:evil)\n### %\n- %\n| % |\n| % |\n```\n%", "%", evil)
	b, form := newBrowser(t), url.Values{"title": {evil}, "body": {body}}
	pages := b.ask(http.StatusOK, newIssue+"?"+form.Encode(), nil).Body.String()
	pages += b.ask(http.StatusUnprocessableEntity, "/login", url.Values{"name": {evil}, "next": {evil}}).Body.String()
	b.ask(http.StatusSeeOther, "/login", url.Values{"name": {"erin"}})
	b.ask(http.StatusSeeOther, newIssue, form)
	for _, path := range []string{"/", "/alice/ledger/issues/1", newIssue + "?" + form.Encode()} {
		pages += b.ask(http.StatusOK, path, nil).Body.String()
	}
	for _, raw := range []string{"<evil", `"'`, `href="javascript`} {
		if strings.Contains(pages, raw) {
			t.Errorf("a page holds %s", raw)
		}
	}
	if n := strings.Count(pages, "This is not GitHub"); n != 5 {
		t.Errorf("%d of 5 pages say what they are", n)
	}
}

func TestMarkdown(t *testing.T) {
	got := markdown("<!-- mark -->\n### Done\n\n@bob, `` **a`b** `` is **5 `X`**: [join](http://a/#/j?x=1&y=2).\n\n| To |\n| ---: |\n| c |\n```\n@d\n```\ne\nTO: f\nPAY_1: g")
	const want = `<h2>Done</h2><p><strong>@bob</strong>, <code>**a` + "`" + `b**</code> is <strong>5 <code>X</code></strong>: <a href="http://a/#/j?x=1&amp;y=2">join</a>.</p>` +
		`<table><tr><th>To</th></tr><tr><td>c</td></tr></table><pre>@d</pre><p>e</p><pre>TO: f` + "\n" + `PAY_1: g</pre>`
	if got != want {
		t.Errorf("got %s", got)
	}
}
