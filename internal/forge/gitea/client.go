// Package gitea talks to the API of a Gitea or Forgejo server about one repository.
//
//	client, err := gitea.New("https://codeberg.org", token, "alice/ledger")
//	...
//	pulls, err := client.OpenPulls(ctx)
//
// A list is whole or an error. Package rest has the tries and the errors. A
// Client is safe for concurrent use.
package gitea

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"

	sdk "code.gitea.io/sdk/gitea"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/forge/rest"
)

// APIPath is where a server has its API, below its own address.
const APIPath = "/api/v1"

// A Client is one repository, as one token sees it.
type Client struct {
	conn        *rest.Conn
	options     []rest.Option
	traits      forge.Traits
	owner, name string
}

var (
	_ forge.Forge       = (*Client)(nil)
	_ forge.Accounts    = (*Client)(nil)
	_ forge.Contributor = (*Client)(nil)
	_ forge.Timeline    = (*Client)(nil)
	_ forge.MergeMarker = (*Client)(nil)
)

// New returns a client for the repository "owner/name". The server is its
// address for a browser, with any port and path. With an empty token the client
// is anonymous. New sends nothing.
func New(server, token, repository string, options ...rest.Option) (*Client, error) {
	conn, err := rest.Dial(server, token, options...)
	if err != nil {
		return nil, err
	}
	owner, name, err := rest.SplitRepository(repository)
	if err != nil {
		return nil, err
	}
	return &Client{conn: conn, options: options, traits: forge.Gitea, owner: owner, name: name}, nil
}

// AsBot returns a client that takes its token's account for the bot.
func (c *Client) AsBot(ctx context.Context) (*Client, error) {
	me, err := c.Me(ctx)
	if err != nil {
		return nil, err
	}
	bot := *c
	// The account's own address is private, and blocks are not.
	bot.traits.Bot, bot.traits.BotEmail = me, me.Login+"@noreply."+c.conn.Base.Hostname()
	return &bot, nil
}

// Traits returns [forge.Gitea], with a bot after [Client.AsBot].
func (c *Client) Traits() forge.Traits { return c.traits }

// Repository describes the repository, and what the token may do there.
func (c *Client) Repository(ctx context.Context) (forge.Repository, error) {
	r, _, err := c.api(ctx).GetRepo(c.owner, c.name)
	return toRepository(r), c.failed(err, "read the repository")
}

// api returns the library's client, which is bound to one context.
func (c *Client) api(ctx context.Context) *sdk.Client {
	// Told to ask for no version, which Forgejo counts differently, it cannot fail.
	api, _ := sdk.NewClient(c.conn.Base.String(), sdk.SetGiteaVersion(""), sdk.SetHTTPClient(c.conn.HTTP), sdk.SetContext(ctx), sdk.SetUserAgent("gitcoin"))
	return api
}

// call makes a request to a path below the repository, where the library lacks
// it or gets it wrong. Body and into may be nil.
func (c *Client) call(ctx context.Context, method, path string, body, into any) (*sdk.Response, error) {
	var content io.Reader
	if body != nil {
		data, err := json.Marshal(body)
		if err != nil {
			return nil, err
		}
		content = bytes.NewReader(data)
	}
	req, err := http.NewRequestWithContext(ctx, method, c.conn.Base.JoinPath(APIPath, "repos", c.owner, c.name).String()+path, content)
	if err != nil {
		return nil, err
	}
	req.Header = http.Header{"Content-Type": {"application/json"}, "User-Agent": {"gitcoin"}}
	resp, err := c.conn.HTTP.Do(req)
	if err != nil {
		return nil, err
	}
	defer resp.Body.Close()
	if into != nil {
		err = json.NewDecoder(resp.Body).Decode(into)
	}
	return &sdk.Response{Response: resp}, err
}

// failed says what was being done, if there is an error.
func (c *Client) failed(err error, format string, args ...any) error {
	return c.conn.Failed(err, c.owner+"/"+c.name, fmt.Sprintf(format, args...))
}
