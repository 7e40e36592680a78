package github

import (
	"context"
	"errors"
	"fmt"

	gh "github.com/google/go-github/v60/github"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/forge/rest"
)

// Me returns the token's own account. A workflow's token has none.
func (c *Client) Me(ctx context.Context) (forge.User, error) {
	u, _, err := c.api.Users.Get(ctx, "")
	return toUser(u), c.failed(err, "find whose token this is")
}

// User finds an account by login, in any letter case.
func (c *Client) User(ctx context.Context, login string) (forge.User, error) {
	// With an empty login, go-github would answer with the token's own account.
	if !rest.IsName(login) {
		return forge.User{}, c.failed(forge.ErrNotFound, "look up the account %q", login)
	}
	u, _, err := c.api.Users.Get(ctx, login)
	user, err := living(u, err)
	return user, c.failed(err, "look up the account %q", login)
}

// UserByID finds an account under whatever login it has now.
func (c *Client) UserByID(ctx context.Context, id int64) (forge.User, error) {
	u, _, err := c.api.Users.GetByID(ctx, id)
	user, err := living(u, err)
	return user, c.failed(err, "look up the account with id %d", id)
}

// living treats the ghost and organizations as no account. Nobody can sign in as
// one, so coins sent there would be lost.
func living(u *gh.User, err error) (forge.User, error) {
	switch user := toUser(u); {
	case err != nil:
		return forge.User{}, err
	case u.GetType() == "Organization":
		return forge.User{}, fmt.Errorf("%w: it is an organization, not a person", forge.ErrNotFound)
	case user == forge.User{}:
		return user, forge.ErrNotFound
	default:
		return user, nil
	}
}

// Fork returns the account's fork, which it creates if there is none. The fork
// may have another name than the repository.
func (c *Client) Fork(ctx context.Context) (forge.Repository, error) {
	r, _, err := c.api.Repositories.CreateFork(ctx, c.owner, c.name, &gh.RepositoryCreateForkOptions{DefaultBranchOnly: true})
	if _, accepted := errors.AsType[*gh.AcceptedError](err); err != nil && !accepted {
		return forge.Repository{}, c.failed(err, "fork the repository")
	}
	return toRepository(r), nil
}

// SyncFork brings a branch of the client's repository, which is a fork, up to
// date with what it was forked from.
func (c *Client) SyncFork(ctx context.Context, branch string) error {
	_, _, err := c.api.Repositories.MergeUpstream(ctx, c.owner, c.name, &gh.RepoMergeUpstreamRequest{Branch: &branch})
	return c.failed(err, "sync the fork")
}

// LatelyClosed lists the 100 closed pull requests that changed last, newest first.
func (c *Client) LatelyClosed(ctx context.Context) ([]forge.Pull, error) {
	page, _, err := c.api.PullRequests.List(ctx, c.owner, c.name, &gh.PullRequestListOptions{
		State: "closed", Sort: "updated", Direction: "desc", ListOptions: gh.ListOptions{PerPage: pageSize},
	})
	pulls := make([]forge.Pull, len(page))
	for i, p := range page {
		pulls[i] = toPull(p)
	}
	return pulls, c.failed(err, "list the closed pull requests")
}
