// Package github talks to GitHub's REST API about one repository.
//
//	client, err := github.New("https://api.github.com", token, "alice/ledger")
//	...
//	pulls, err := client.OpenPulls(ctx)
//
// A method costs one request, or one for each page of 100; EventPolicies and
// Comments may cost more. A list is whole or an error. Package rest has the tries and the
// errors. A Client is safe for concurrent use.
package github

import (
	"context"
	"fmt"
	"net/http"
	"net/url"
	"strings"

	gh "github.com/google/go-github/v60/github"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/forge/rest"
)

// A Client is one repository, as one token sees it.
type Client struct {
	api         *gh.Client
	conn        *rest.Conn
	owner, name string
}

var (
	_ forge.Forge       = (*Client)(nil)
	_ forge.Accounts    = (*Client)(nil)
	_ forge.Contributor = (*Client)(nil)
	_ forge.Settings    = (*Client)(nil)
	_ forge.Dispatcher  = (*Client)(nil)
	_ forge.Quota       = (*Client)(nil)
)

// New returns a client for the repository "owner/name". The apiURL is
// "https://api.github.com", or "https://HOST/api/v3" for GitHub Enterprise
// Server. With an empty token the client is anonymous. New sends nothing.
func New(apiURL, token, repository string, options ...rest.Option) (*Client, error) {
	conn, err := rest.Dial(apiURL, token, options...)
	if err != nil {
		return nil, err
	}
	api := gh.NewClient(conn.HTTP)
	api.BaseURL, api.UserAgent = conn.Base, "gitcoin"
	return (&Client{api: api, conn: conn}).For(repository)
}

// For returns a client for another repository, with the same token and options.
func (c *Client) For(repository string) (*Client, error) {
	owner, name, err := rest.SplitRepository(repository)
	if err != nil {
		return nil, err
	}
	return &Client{api: c.api, conn: c.conn, owner: owner, name: name}, nil
}

func (c *Client) failed(err error, format string, args ...any) error {
	return c.conn.Failed(err, c.owner+"/"+c.name, fmt.Sprintf(format, args...))
}

// Traits returns [forge.GitHub].
func (*Client) Traits() forge.Traits { return forge.GitHub }

// Remaining reports how many requests the last answer said were left this
// hour, or -1 if none has said.
func (c *Client) Remaining() int { return c.conn.Remaining() }

// Limit reports how many requests an hour the last answer allowed, or 0 if none has said.
func (c *Client) Limit() int { return c.conn.Limit() }

// Repository describes the repository, and what the token may do there.
func (c *Client) Repository(ctx context.Context) (forge.Repository, error) {
	r, _, err := c.api.Repositories.Get(ctx, c.owner, c.name)
	if err != nil {
		return forge.Repository{}, c.failed(err, "read the repository")
	}
	return toRepository(r), nil
}

// segment makes text one segment of a path. go-github pastes most arguments
// into its URLs as they are, and resolves dot segments.
func segment(s string) string {
	if s == "." || s == ".." {
		return strings.Repeat("%2E", len(s))
	}
	return url.PathEscape(s)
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
