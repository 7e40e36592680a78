package gitea

import (
	"context"
	"fmt"
	"net/http"
	"strconv"
	"strings"

	sdk "code.gitea.io/sdk/gitea"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/forge/rest"
)

var _ forge.BotSettings = (*Client)(nil)

// counted fetches every page of a list of settings. Such a list does not link
// its pages, and tells only how long it is.
func counted[T any](ctx context.Context, c *Client, path string) (all []T, err error) {
	for page := 1; page <= maxPages; page++ {
		var items []T
		resp, err := c.call(ctx, http.MethodGet, fmt.Sprintf("%s?limit=%d&page=%d", path, pageSize, page), nil, &items)
		if err != nil {
			return nil, err
		}
		all = append(all, items...)
		if total, err := strconv.Atoi(resp.Header.Get("X-Total-Count")); len(items) == 0 || err == nil && len(all) >= total {
			return all, nil
		}
	}
	return nil, errLong
}

// Labels lists the repository's own labels.
func (c *Client) Labels(ctx context.Context) (labels []forge.Label, _ error) {
	raw, err := counted[sdk.Label](ctx, c, "/labels")
	for _, l := range raw {
		labels = append(labels, forge.Label{Name: l.Name, Color: strings.TrimPrefix(l.Color, "#"), Description: l.Description})
	}
	return labels, c.failed(err, "list the labels")
}

// CreateLabel makes a label, even if another has its name.
func (c *Client) CreateLabel(ctx context.Context, label forge.Label) error {
	_, _, err := c.api(rest.Once(ctx)).CreateLabel(c.owner, c.name, sdk.CreateLabelOption{Name: label.Name, Color: "#" + label.Color, Description: label.Description})
	return c.failed(err, "create the label %q", label.Name)
}

// features is both what the server tells and what it is told. It passes over the
// ways to merge unless has_pull_requests comes with them.
type features struct {
	Issues       bool      `json:"has_issues"`
	Pulls        bool      `json:"has_pull_requests"`
	Actions      bool      `json:"has_actions,omitzero"`
	Tracker      *struct{} `json:"external_tracker,omitzero"`
	Merge        bool      `json:"allow_merge_commits"`
	Rebase       bool      `json:"allow_rebase"`
	RebaseMerge  bool      `json:"allow_rebase_explicit"`
	Squash       bool      `json:"allow_squash_merge"`
	FastForward  bool      `json:"allow_fast_forward_only_merge"`
	DefaultStyle string    `json:"default_merge_style"`
	// Manual is nil where the server does not tell it.
	Manual *bool `json:"allow_manual_merge"`
}

// Features reads what the repository has turned on.
func (c *Client) Features(ctx context.Context) (forge.Features, error) {
	var f features
	_, err := c.call(ctx, http.MethodGet, "", nil, &f)
	merges := f.Merge && !f.Rebase && !f.RebaseMerge && !f.Squash && !f.FastForward
	return forge.Features{
		Issues: f.Issues && f.Tracker == nil, Pulls: f.Pulls, Actions: f.Actions,
		MergeCommits: merges, ManualMerges: f.Manual == nil && merges || f.Manual != nil && *f.Manual,
	}, c.failed(err, "read the repository's settings")
}

// EnableFeatures turns on issues, pull requests and the ledger's ways to merge.
func (c *Client) EnableFeatures(ctx context.Context) error {
	_, err := c.call(ctx, http.MethodPatch, "", features{Issues: true, Pulls: true, Merge: true, DefaultStyle: "merge", Manual: new(true)}, nil)
	return c.failed(err, "change the repository's settings")
}
