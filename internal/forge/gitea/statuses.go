package gitea

import (
	"cmp"
	"context"
	"slices"

	sdk "code.gitea.io/sdk/gitea"

	"github.com/gitcoin/gitcoin/internal/forge"
)

// Statuses returns the latest status of each context on a commit.
func (c *Client) Statuses(ctx context.Context, commit string) (latest []forge.Status, err error) {
	// The library's combined status has no pages, and hides an answer that it cannot read.
	all, err := list(func(page sdk.ListOptions) ([]*sdk.Status, *sdk.Response, error) {
		return c.api(ctx).ListStatuses(c.owner, c.name, commit, sdk.ListStatusesOption{ListOptions: page})
	})
	slices.SortFunc(all, func(a, b *sdk.Status) int { return cmp.Compare(b.ID, a.ID) })
	for _, s := range all {
		state := forge.State(s.State)
		if state != forge.Pending && state != forge.Success {
			state = forge.Failure
		}
		if !slices.ContainsFunc(latest, func(newer forge.Status) bool { return newer.Context == s.Context }) {
			latest = append(latest, forge.Status{Context: s.Context, State: state, Description: s.Description})
		}
	}
	return latest, c.failed(err, "read the statuses of %.12s", commit)
}

// SetStatus sets a status on a commit, with its text put through [forge.Traits.Description].
func (c *Client) SetStatus(ctx context.Context, commit string, status forge.Status) error {
	_, _, err := c.api(ctx).CreateStatus(c.owner, c.name, commit, sdk.CreateStatusOption{
		Context: status.Context, State: sdk.StatusState(status.State), Description: c.traits.Description(status.Description),
	})
	return c.failed(err, "set %s on %.12s", status.Context, commit)
}
