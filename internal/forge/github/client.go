// Package github talks to GitHub's REST API about one repository.
//
//	client, err := github.New("https://api.github.com", token, "alice/ledger")
//	...
//	pulls, err := client.OpenPulls(ctx)
//
// A method costs one request, or one for each page of 100; EventPolicies and
// Comments may cost more. A list is whole or an error.
//
// A request that meets a rate limit is sent again after the wait that GitHub
// asks for. One that meets an outage is sent again only if doing it twice is
// harmless: Comment, OpenPull, OpenIssue and a new event policy fail with
// [forge.ErrUncertain] instead. Other errors wrap [forge.ErrNotFound],
// [forge.ErrRefused] or [forge.ErrRateLimited] where one applies.
//
// The token goes only to the API's own scheme, host and port, and appears in no
// error. A Client is safe for concurrent use.
package github

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"time"

	gh "github.com/google/go-github/v60/github"
	"golang.org/x/oauth2"

	"github.com/gitcoin/gitcoin/internal/forge"
)

// A Client is one repository, as one token sees it.
type Client struct {
	api         *gh.Client
	transport   *transport
	owner, name string
}

var (
	_ forge.Forge       = (*Client)(nil)
	_ forge.Accounts    = (*Client)(nil)
	_ forge.Contributor = (*Client)(nil)
	_ forge.Settings    = (*Client)(nil)
)

// An Option changes how a Client sends requests.
type Option func(*transport)

// WithTransport sends requests through rt instead of the network.
func WithTransport(rt http.RoundTripper) Option {
	return func(t *transport) { t.next = rt }
}

// WithSleep replaces the wait between two tries. An error ends the request.
func WithSleep(sleep func(context.Context, time.Duration) error) Option {
	return func(t *transport) { t.sleep = sleep }
}

// WithPatience bounds the sum of one request's waits. The default is a little
// over three minutes; zero means a single try.
func WithPatience(d time.Duration) Option {
	return func(t *transport) { t.patience = d }
}

// WithTimeout bounds each try of a request. The default is 30 seconds.
func WithTimeout(d time.Duration) Option {
	return func(t *transport) { t.timeout = d }
}

// New returns a client for the repository "owner/name". The apiURL is
// "https://api.github.com", or "https://HOST/api/v3" for GitHub Enterprise
// Server. With an empty token the client is anonymous. New sends nothing.
func New(apiURL, token, repository string, options ...Option) (*Client, error) {
	base, err := parseAPIURL(apiURL, token != "")
	if err != nil {
		return nil, err
	}
	if strings.ContainsFunc(token, func(r rune) bool { return r <= ' ' || r > '~' }) {
		return nil, errors.New("the token holds a space or a character that no token has; copy it again")
	}
	t := newTransport(token)
	for _, option := range options {
		option(t)
	}
	if token != "" {
		t.next = &oauth2.Transport{Source: oauth2.StaticTokenSource(&oauth2.Token{AccessToken: token}), Base: t.next}
	}
	api := gh.NewClient(&http.Client{Transport: t, CheckRedirect: checkRedirect})
	api.BaseURL, api.UserAgent = base, "gitcoin"
	return (&Client{api: api, transport: t}).For(repository)
}

// For returns a client for another repository, with the same token and options.
func (c *Client) For(repository string) (*Client, error) {
	owner, name, _ := strings.Cut(repository, "/")
	if !isName(owner) || !isName(name) {
		return nil, fmt.Errorf("%q is not a repository: write it as owner/name", repository)
	}
	return &Client{api: c.api, transport: c.transport, owner: owner, name: name}, nil
}

// Traits returns [forge.GitHub].
func (*Client) Traits() forge.Traits { return forge.GitHub }

// Remaining reports how many requests the last answer said were left this
// hour, or -1 if none has said.
func (c *Client) Remaining() int { return int(c.transport.remaining.Load()) }

// Repository describes the repository, and what the token may do there.
func (c *Client) Repository(ctx context.Context) (forge.Repository, error) {
	r, _, err := c.api.Repositories.Get(ctx, c.owner, c.name)
	if err != nil {
		return forge.Repository{}, c.failed(err, "read the repository")
	}
	return toRepository(r), nil
}

var namePattern = regexp.MustCompile(`^[A-Za-z0-9._-]{1,100}$`)

func isName(s string) bool { return namePattern.MatchString(s) && s != "." && s != ".." }

// segment makes text one segment of a path. go-github pastes most arguments
// into its URLs as they are, and resolves dot segments.
func segment(s string) string {
	if s == "." || s == ".." {
		return strings.Repeat("%2E", len(s))
	}
	return url.PathEscape(s)
}

func parseAPIURL(text string, withToken bool) (*url.URL, error) {
	u, err := url.Parse(strings.TrimRight(text, "/") + "/")
	// The text is not repeated, since it may hold a password.
	if err != nil || u.Host == "" || u.User != nil || u.RawQuery != "" || u.Fragment != "" ||
		(u.Scheme != "https" && u.Scheme != "http") {
		return nil, errors.New("the API address must look like https://api.github.com or https://HOST/api/v3")
	}
	loopback := u.Hostname() == "localhost" || net.ParseIP(u.Hostname()).IsLoopback()
	if withToken && u.Scheme == "http" && !loopback {
		return nil, fmt.Errorf("the token would travel to %s unencrypted; use an https address", u.Host)
	}
	return u, nil
}

// checkRedirect follows a renamed repository, and nothing else. The transport
// signs whatever it is given, so this is what keeps the token at home.
func checkRedirect(next *http.Request, via []*http.Request) error {
	first := via[0]
	switch {
	case next.URL.Scheme != first.URL.Scheme || !strings.EqualFold(next.URL.Host, first.URL.Host):
		return fmt.Errorf("%w: it redirects to another site, where the token must not go; check the API address", forge.ErrRefused)
	case next.Method != first.Method:
		// net/http would turn the write into a read, which would look like success.
		return fmt.Errorf("%w: the repository has moved; use its new name", forge.ErrRefused)
	case len(via) > 5:
		return errors.New("too many redirects; check the API address")
	}
	return nil
}

// request builds a request for a path below the repository, for the calls that
// go-github v60 lacks or gets wrong.
func (c *Client) request(method, path string, body any) (*http.Request, error) {
	var options []gh.RequestOption
	if strings.HasPrefix(path, policiesPath) {
		options = append(options, gh.WithVersion(policiesVersion))
	}
	return c.api.NewRequest(method, fmt.Sprintf("repos/%s/%s/%s", c.owner, c.name, path), body, options...)
}

func (c *Client) get(ctx context.Context, path string, into any) (*gh.Response, error) {
	req, err := c.request(http.MethodGet, path, nil)
	if err != nil {
		return nil, err
	}
	return c.api.Do(ctx, req, into)
}

func (c *Client) send(ctx context.Context, method, path string, body any) error {
	req, err := c.request(method, path, body)
	if err == nil {
		_, err = c.api.Do(ctx, req, nil)
	}
	return err
}
