package gitea

import (
	"context"
	"net/http"
	"strings"

	sdk "code.gitea.io/sdk/gitea"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/forge/rest"
)

// Fork returns the account's fork, which it creates if there is none. The fork
// may have another name than the repository.
func (c *Client) Fork(ctx context.Context) (forge.Repository, error) {
	fork, err := c.fork(ctx)
	return toRepository(fork), c.failed(err, "fork the repository")
}

func (c *Client) fork(ctx context.Context) (*sdk.Repository, error) {
	api := c.api(ctx)
	fork, _, err := api.CreateFork(c.owner, c.name, sdk.CreateForkOption{})
	// A conflict means that there is a fork already, or that the name is taken.
	if !rest.Answered(err, http.StatusConflict, "") {
		return fork, err
	}
	me, err := c.Me(ctx)
	if err != nil {
		return nil, err
	}
	ours := func(r forge.Repository) bool {
		return strings.EqualFold(r.Parent, c.owner+"/"+c.name) || strings.EqualFold(r.FullName, c.owner+"/"+c.name)
	}
	if fork, _, err := api.GetRepo(me.Login, c.name); err == nil && ours(toRepository(fork)) {
		return fork, nil
	}
	forks, err := listWhile(isShort, func(page sdk.ListOptions) ([]*sdk.Repository, *sdk.Response, error) {
		return api.ListForks(c.owner, c.name, sdk.ListForksOptions{ListOptions: page})
	})
	if err != nil {
		return nil, err
	}
	for _, fork := range forks {
		if toUser(fork.Owner).ID == me.ID {
			return fork, nil
		}
	}
	fork, _, err = api.CreateFork(c.owner, c.name, sdk.CreateForkOption{Name: new(c.owner + "-" + c.name)})
	return fork, err
}

// SyncFork brings a branch of the client's repository, which is a fork, up to
// date with what it was forked from.
func (c *Client) SyncFork(ctx context.Context, branch string) error {
	_, _, err := c.api(ctx).MergeUpstream(c.owner, c.name, sdk.MergeUpstreamRequest{Branch: branch})
	return c.failed(err, "sync the fork")
}
