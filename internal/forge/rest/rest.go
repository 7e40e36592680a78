// Package rest is what the clients of all forges share: one token's way to one API.
//
// A request that meets a rate limit is sent again after the wait that the forge
// asks for. One that meets an outage is sent again only if doing it twice is
// harmless: one marked with [Once] fails with [forge.ErrUncertain] instead. Other
// errors wrap [forge.ErrNotFound], [forge.ErrRefused] or [forge.ErrRateLimited]
// where one applies.
//
// The token goes only to the API's own scheme, host and port, and appears in no error.
package rest

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"time"

	"golang.org/x/oauth2"

	"github.com/gitcoin/gitcoin/internal/forge"
)

// A Conn is safe for concurrent use.
type Conn struct {
	// Base ends in a slash. HTTP signs every request, so it is for addresses below Base alone.
	Base *url.URL
	HTTP *http.Client

	transport *transport
}

// An Option changes how a Conn sends requests.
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

// Dial sends nothing. With an empty token the connection is anonymous.
func Dial(address, token string, options ...Option) (*Conn, error) {
	base, err := parseAPIURL(address, token != "")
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
	return &Conn{Base: base, HTTP: &http.Client{Transport: t, CheckRedirect: checkRedirect}, transport: t}, nil
}

// Remaining is [forge.Quota.Remaining].
func (c *Conn) Remaining() int { return int(c.transport.remaining.Load()) }

// Limit is [forge.Quota.Limit].
func (c *Conn) Limit() int { return int(c.transport.limit.Load()) }

func parseAPIURL(text string, withToken bool) (*url.URL, error) {
	u, err := url.Parse(strings.TrimRight(text, "/") + "/")
	// The text is not repeated, since it may hold a password.
	if err != nil || u.Host == "" || u.User != nil || u.RawQuery != "" || u.Fragment != "" ||
		(u.Scheme != "https" && u.Scheme != "http") {
		return nil, errors.New("the API address must look like https://HOST or https://HOST/PATH, with no password")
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

var namePattern = regexp.MustCompile(`^[A-Za-z0-9._-]{1,100}$`)

// IsName reports whether a login or a repository's name is safe as a segment of a path.
func IsName(s string) bool { return namePattern.MatchString(s) && s != "." && s != ".." }

// SplitRepository reads "owner/name".
func SplitRepository(repository string) (owner, name string, err error) {
	if owner, name, _ = strings.Cut(repository, "/"); !IsName(owner) || !IsName(name) {
		return "", "", fmt.Errorf("%q is not a repository: write it as owner/name", repository)
	}
	return owner, name, nil
}

// ByNumber sorts a list, and drops repeats. Creation times tie within a second,
// and a reopening between two pages lists one item twice.
func ByNumber[T any](items []T, number func(T) int) []T {
	slices.SortStableFunc(items, func(a, b T) int { return number(a) - number(b) })
	return slices.CompactFunc(items, func(a, b T) bool { return number(a) == number(b) })
}
