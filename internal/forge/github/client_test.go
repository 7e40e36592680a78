package github_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"reflect"
	"strings"
	"sync/atomic"
	"testing"
	"testing/iotest"
	"time"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/forge/github"
	"github.com/gitcoin/gitcoin/internal/forge/rest"
)

const token = "ghs_TheSecret"

type reply struct {
	status int
	body   string
	header []string // names and values in turn
	err    error
}

var empty = reply{status: 200, body: "[]"}

// A script answers with its replies in turn, and then with the last for ever.
type script struct {
	replies  []reply
	requests []*http.Request
	bodies   []string
	waits    []time.Duration
}

func (s *script) RoundTrip(req *http.Request) (*http.Response, error) {
	r := s.replies[min(len(s.requests), len(s.replies)-1)]
	var sent []byte
	if req.Body != nil {
		sent, _ = io.ReadAll(req.Body)
	}
	s.requests, s.bodies = append(s.requests, req), append(s.bodies, strings.TrimSpace(string(sent)))
	if r.status == 0 {
		return nil, r.err
	}
	body, header := io.Reader(strings.NewReader(r.body)), http.Header{}
	if r.err != nil {
		body = io.MultiReader(body, iotest.ErrReader(r.err))
	}
	for i := 0; i < len(r.header); i += 2 {
		header.Set(r.header[i], r.header[i+1])
	}
	return &http.Response{StatusCode: r.status, Header: header, Body: io.NopCloser(body), Request: req}, nil
}

func scripted(t *testing.T, replies ...reply) (*github.Client, *script) {
	s := &script{replies: replies}
	return connect(t, "https://api.invalid", token, rest.WithTransport(s), rest.WithSleep(func(_ context.Context, d time.Duration) error {
		s.waits = append(s.waits, d)
		return nil
	})), s
}

func connect(t *testing.T, url, token string, options ...rest.Option) *github.Client {
	t.Helper()
	c, err := github.New(url, token, "alice/ledger", options...)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func equal[T any](t *testing.T, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
}

func mentions(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Errorf("got error %v, want one with %q", err, text)
	}
}

func kinds(err error) (found []error) {
	for _, kind := range []error{forge.ErrNotFound, forge.ErrRefused, forge.ErrBadToken, forge.ErrRateLimited, forge.ErrUncertain} {
		if errors.Is(err, kind) {
			found = append(found, kind)
		}
	}
	return found
}

func TestWaits(t *testing.T) {
	const date = "Thu, 01 Jan 1970 00:16:40 GMT" // 1000, far from our own clock
	for name, c := range map[string]struct {
		reply reply
		wait  time.Duration
	}{
		"403, Retry-After":    {reply{status: 403, header: []string{"Retry-After", "5"}}, 5 * time.Second},
		"429, Retry-After":    {reply{status: 429, header: []string{"Retry-After", "5"}}, 5 * time.Second},
		"Retry-After a date":  {reply{status: 429, header: []string{"Date", date, "Retry-After", "Thu, 01 Jan 1970 00:16:49 GMT"}}, 9 * time.Second},
		"Retry-After below 1": {reply{status: 429, header: []string{"Retry-After", "-3"}}, time.Second},
		"403, reset":          {reply{status: 403, header: []string{"Date", date, "X-RateLimit-Remaining", "0", "X-RateLimit-Reset", "1030"}}, 31 * time.Second},
		"429, reset":          {reply{status: 429, header: []string{"Date", date, "X-RateLimit-Remaining", "0", "X-RateLimit-Reset", "1030"}}, 31 * time.Second},
		"429, requests left":  {reply{status: 429, header: []string{"Date", date, "X-RateLimit-Remaining", "9", "X-RateLimit-Reset", "4000"}}, time.Minute},
		"403, in words":       {reply{status: 403, body: `{"message":"You have exceeded a secondary rate limit"}`}, time.Minute},
		"422, in words":       {reply{status: 422, body: `{"message":"Validation Failed","errors":[{"message":"was submitted too quickly"}]}`}, time.Minute},
		"502":                 {reply{status: 502, body: "<html>"}, time.Second},
		"dropped":             {reply{err: io.EOF}, time.Second},
		"cut short":           {reply{status: 200, body: "[", err: io.ErrUnexpectedEOF}, time.Second},
	} {
		t.Run(name, func(t *testing.T) {
			client, s := scripted(t, c.reply, empty)
			_, err := client.OpenPulls(t.Context())
			equal(t, err, nil)
			equal(t, s.waits, []time.Duration{c.wait})
		})
	}
}

func TestGivingUp(t *testing.T) {
	for _, c := range []struct {
		reply reply
		tries int
		kinds []error
		text  string
	}{
		{reply{status: 429}, 3, []error{forge.ErrRateLimited}, "try again in a few minutes"},
		{reply{status: 403, header: []string{"Retry-After", "1"}}, 4, []error{forge.ErrRateLimited}, "try again in 1s"},
		{reply{status: 403, header: []string{"Retry-After", "3600"}}, 1, []error{forge.ErrRateLimited}, "try again in 1h"},
		{reply{status: 500}, 4, nil, "alice/ledger: list the comments of #1: Internal Server Error (HTTP 500)"},
		{reply{status: 200}, 4, nil, "not JSON"},
		{reply{status: 200, body: "null"}, 4, nil, "not JSON"},
		{reply{status: 200, body: `{}`}, 1, nil, "cannot unmarshal"},
		{reply{status: 401}, 1, []error{forge.ErrRefused, forge.ErrBadToken}, "expired"},
		{reply{status: 403, body: `{"message":"Resource not accessible"}`}, 1, []error{forge.ErrRefused}, "not accessible"},
		{reply{status: 404}, 1, []error{forge.ErrNotFound}, "check the name"},
		{reply{status: 422, body: `{"message":"No","errors":["as text"]}`}, 1, []error{forge.ErrRefused}, "No: as text"},
	} {
		client, s := scripted(t, c.reply)
		_, err := client.Comments(t.Context(), 1)
		mentions(t, err, c.text)
		equal(t, kinds(err), c.kinds)
		equal(t, len(s.requests), c.tries)
	}
}

func TestCreationsAreResentOnlyIfTheyCannotHaveActed(t *testing.T) {
	for name, create := range map[string]func(*github.Client) error{
		"comment": func(c *github.Client) error { return c.Comment(t.Context(), 1, "hello") },
		"policy":  func(c *github.Client) error { return c.SetEventPolicy(t.Context(), forge.EventPolicy{Name: "hello"}) },
		"pull": func(c *github.Client) error {
			_, err := c.OpenPull(t.Context(), forge.NewPull{Title: "hello"})
			return err
		},
	} {
		t.Run(name, func(t *testing.T) {
			for _, unclear := range []reply{{status: 502}, {err: io.EOF}, {status: 201, err: io.ErrUnexpectedEOF}} {
				client, s := scripted(t, unclear)
				equal(t, kinds(create(client)), []error{forge.ErrUncertain})
				equal(t, len(s.requests), 1)
			}
			client, s := scripted(t, reply{err: &net.OpError{Op: "dial", Err: io.EOF}}, reply{status: 429}, reply{status: 201, body: "{}"})
			equal(t, create(client), nil)
			equal(t, strings.Contains(s.bodies[2], "hello"), true)
		})
	}
}

func TestAListIsWholeOrAnError(t *testing.T) {
	more := func(links string) reply {
		return reply{status: 200, body: `[{"id":1}]`, header: []string{"Link", links}}
	}
	next := func(n int) string { return fmt.Sprintf(`<https://other.invalid/?page=%d>; rel="next"`, n) }
	var endless []reply
	for n := range 200 {
		endless = append(endless, more(next(n+2)))
	}
	for _, c := range []struct {
		replies  []reply
		requests int
		text     string
	}{
		{[]reply{more(next(2)), {status: 404}}, 2, "404"},
		{[]reply{more(next(2))}, 2, "not by page numbers"},
		{[]reply{more(`<https://api.invalid/?after=x>; rel="next"`)}, 1, "not by page numbers"},
		{[]reply{more(next(2) + `, <https://api.invalid/?page=101>; rel="last"`)}, 1, "over 10000 entries"},
		{endless, 100, "over 10000 entries"},
	} {
		client, s := scripted(t, c.replies...)
		comments, err := client.Comments(t.Context(), 1)
		mentions(t, err, c.text)
		equal(t, comments, nil)
		equal(t, s.requests[len(s.requests)-1].URL.String(),
			fmt.Sprintf("https://api.invalid/repos/alice/ledger/issues/1/comments?page=%d&per_page=100", c.requests))
	}
}

func TestNullsAndGhosts(t *testing.T) {
	client, _ := scripted(t, reply{status: 200, body: `[
		{"number":2,"user":{"login":"ghost","id":10137},"body":null,"head":{"repo":null},"labels":null,"merged_at":null},
		{"number":1,"user":null}, {"number":2}]`})
	pulls, err := client.OpenPulls(t.Context())
	equal(t, err, nil)
	equal(t, pulls, []forge.Pull{{Number: 1, Comments: -1}, {Number: 2, Comments: -1}})

	for _, body := range []string{`{"login":"ghost","id":10137}`, `{"login":"acme","id":5,"type":"Organization"}`} {
		client, _ = scripted(t, reply{status: 200, body: body})
		_, err = client.User(t.Context(), "someone")
		equal(t, kinds(err), []error{forge.ErrNotFound})
		_, err = client.Pull(t.Context(), 1)
		mentions(t, err, "describes something else")
	}
}

func TestWhatIsSent(t *testing.T) {
	ctx := t.Context()
	client, s := scripted(t, reply{status: 204})
	equal(t, errors.Join(client.RemoveLabel(ctx, 1, "../a?b"), client.RemoveLabel(ctx, 1, ".."), client.BuildPagesFromWorkflow(ctx)), nil)
	equal(t, s.requests[0].URL.EscapedPath(), "/repos/alice/ledger/issues/1/labels/..%2Fa%3Fb")
	equal(t, s.requests[1].URL.EscapedPath(), "/repos/alice/ledger/issues/1/labels/%2E%2E")
	equal(t, s.bodies[2], `{"build_type":"workflow"}`)
	equal(t, s.requests[0].Header.Get("Authorization"), "Bearer "+token)

	mentions(t, client.Comment(ctx, 1, strings.Repeat("x", 65537)), "65537 characters, and the limit is 65536")
	mentions(t, client.EditPull(ctx, 1, strings.Repeat("x", 257), ""), "the limit is 256")
	for _, login := range []string{"", "..", "a/b"} {
		_, err := client.User(ctx, login)
		equal(t, kinds(err), []error{forge.ErrNotFound})
	}
	equal(t, len(s.requests), 3)

	equal(t, connect(t, "https://api.invalid/", "", rest.WithTransport(s)).Dispatch(ctx, "a.yml", "main"), nil)
	equal(t, s.requests[3].Header.Values("Authorization"), nil)
}

func TestTheTokenStaysAtHome(t *testing.T) {
	var visited atomic.Bool
	other := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { visited.Store(true) }))
	defer other.Close()
	home := httptest.NewServer(http.RedirectHandler(other.URL, http.StatusTemporaryRedirect))
	defer home.Close()
	_, err := connect(t, home.URL, token).Repository(t.Context())
	mentions(t, err, "another site")
	equal(t, visited.Load(), false)

	for location, text := range map[string]string{"http://api.invalid/x": "another site", "/moved": "use its new name"} {
		client, s := scripted(t, reply{status: 301, header: []string{"Location", location}}, empty)
		mentions(t, client.AddLabel(t.Context(), 1, "x"), text)
		equal(t, len(s.requests), 1)
	}
}

func TestErrorsHoldNeitherTokenNorControlCharacters(t *testing.T) {
	said := `{"message":"bad ` + token + `\n::error::x\u001b[2J"}`
	for _, r := range []reply{{status: 400, body: said}, {status: 300, body: said}, {err: errors.New("bad " + token + "\n")}} {
		client, _ := scripted(t, r)
		_, err := client.Repository(t.Context())
		mentions(t, err, "bad [token] ")
		equal(t, strings.ContainsAny(err.Error(), "\n\x1b"), false)
	}
}

func TestTimeoutAndCancellation(t *testing.T) {
	silent := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() }))
	defer silent.Close()
	_, err := connect(t, silent.URL, token, rest.WithTimeout(time.Millisecond), rest.WithPatience(0)).Repository(t.Context())
	equal(t, errors.Is(err, context.DeadlineExceeded), true)

	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
	defer cancel()
	_, err = connect(t, silent.URL, token, rest.WithTransport(&script{replies: []reply{{status: 429}}})).Repository(ctx)
	equal(t, errors.Is(err, context.DeadlineExceeded), true)
}

func TestNewRefuses(t *testing.T) {
	for _, c := range []struct{ url, token, repo, text string }{
		{"", token, "a/b", "must look like"},
		{"api.invalid", token, "a/b", "must look like"},
		{"https://u:" + token + "@api.invalid", "", "a/b", "must look like"},
		{"http://api.invalid", token, "a/b", "unencrypted"},
		{"https://api.invalid", token + "\n", "a/b", "copy it again"},
		{"https://api.invalid", token, "ledger", "owner/name"},
		{"https://api.invalid", token, "a/..", "owner/name"},
		{"https://api.invalid", token, "a/b/c", "owner/name"},
	} {
		_, err := github.New(c.url, c.token, c.repo)
		mentions(t, err, c.text)
		equal(t, strings.Contains(fmt.Sprint(err), token), false)
	}
}

func TestOnlyNotFoundRulesALoginOut(t *testing.T) {
	const bob = `"l0": {"login": "bob", "databaseId": 7}`
	for answer, wantRefusal := range map[string]bool{
		`{"data": {` + bob + `, "l1": null}, "errors": [{"type": "NOT_FOUND", "path": ["l1"]}]}`: false,
		`{"data": {` + bob + `, "l1": null}, "errors": [{"type": "FORBIDDEN", "path": ["l1"]}]}`: true,
		`{"data": {` + bob + `}}`: true,
	} {
		c, _ := scripted(t, reply{status: 200, body: answer})
		users, err := c.Users(t.Context(), []forge.User{{Login: "bob"}, {Login: "shy"}})
		equal(t, users, []forge.User{{Login: "bob", ID: 7}})
		equal(t, errors.Is(err, forge.ErrRefused), wantRefusal)
	}
}
