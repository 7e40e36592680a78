package github

import (
	"context"

	gh "github.com/google/go-github/v60/github"

	"github.com/gitcoin/gitcoin/internal/forge"
)

// Statuses returns the latest status of each context on a commit.
func (c *Client) Statuses(ctx context.Context, commit string) ([]forge.Status, error) {
	statuses, err := list(toStatus, func(page gh.ListOptions) ([]*gh.RepoStatus, *gh.Response, error) {
		combined, resp, err := c.api.Repositories.GetCombinedStatus(ctx, c.owner, c.name, commit, &page)
		if err != nil {
			return nil, nil, err
		}
		return combined.Statuses, resp, nil
	})
	return statuses, c.failed(err, "read the statuses of %.12s", commit)
}

// SetStatus sets a status on a commit, with its text put through [forge.Traits.Description].
func (c *Client) SetStatus(ctx context.Context, commit string, status forge.Status) error {
	_, _, err := c.api.Repositories.CreateStatus(ctx, c.owner, c.name, commit, &gh.RepoStatus{
		Context:     &status.Context,
		State:       new(string(status.State)),
		Description: new(c.Traits().Description(status.Description)),
	})
	return c.failed(err, "set %s on %.12s", status.Context, commit)
}
