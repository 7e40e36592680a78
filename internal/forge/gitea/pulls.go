package gitea

import (
	"context"
	"errors"
	"net/http"
	"net/url"
	"slices"
	"strings"

	sdk "code.gitea.io/sdk/gitea"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/forge/rest"
)

// Pull reads one pull request.
func (c *Client) Pull(ctx context.Context, number int) (forge.Pull, error) {
	p, _, err := c.api(ctx).GetPullRequest(c.owner, c.name, int64(number))
	if err == nil && (toPull(p).Number != number || toPull(p).Head == "") {
		err = errors.New("the answer describes something else")
	}
	if err != nil {
		return forge.Pull{}, c.failed(err, "read pull request #%d", number)
	}
	return toPull(p), nil
}

// OpenPulls lists the open pull requests, oldest first. One that closes between
// two pages can hide another until the next call.
func (c *Client) OpenPulls(ctx context.Context) ([]forge.Pull, error) {
	pulls, err := c.pulls(ctx, sdk.StateOpen, "")
	return pulls, c.failed(err, "list the open pull requests")
}

// PullsFrom lists the pull requests from a branch in any state, oldest first.
// The server filters by author alone, so of a fork's it finds those of its owner.
func (c *Client) PullsFrom(ctx context.Context, owner, branch string) ([]forge.Pull, error) {
	author := owner
	if strings.EqualFold(owner, c.owner) {
		author = "" // any writer has branches here
	}
	pulls, err := c.pulls(ctx, sdk.StateAll, author)
	return slices.DeleteFunc(pulls, func(p forge.Pull) bool {
		from, _, known := strings.Cut(p.HeadRepo, "/")
		if !known {
			from = p.Author.Login
		}
		return p.HeadBranch != branch || !strings.EqualFold(from, owner)
	}), c.failed(err, "list the pull requests from %s:%s", owner, branch)
}

// LatelyClosed lists the 50 closed pull requests that changed last, newest first.
func (c *Client) LatelyClosed(ctx context.Context) ([]forge.Pull, error) {
	page, _, err := c.api(ctx).ListRepoPullRequests(c.owner, c.name, sdk.ListPullRequestsOptions{
		State: sdk.StateClosed, Sort: "recentupdate", ListOptions: sdk.ListOptions{PageSize: pageSize},
	})
	return toPulls(page), c.failed(err, "list the closed pull requests")
}

func (c *Client) pulls(ctx context.Context, state sdk.StateType, author string) ([]forge.Pull, error) {
	raw, err := list(func(page sdk.ListOptions) (pulls []*sdk.PullRequest, resp *sdk.Response, err error) {
		query := sdk.ListPullRequestsOptions{State: state, Sort: "oldest", ListOptions: page}
		resp, err = c.call(ctx, http.MethodGet, "/pulls?"+query.QueryEncode()+"&poster="+url.QueryEscape(author), nil, &pulls)
		return pulls, resp, err
	})
	if err != nil {
		return nil, err
	}
	return rest.ByNumber(toPulls(raw), func(p forge.Pull) int { return p.Number }), nil
}

// toPulls leaves out those whose head the server has lost, or not stored yet:
// with no head, a pull request would pass for a slip.
func toPulls(raw []*sdk.PullRequest) (pulls []forge.Pull) {
	for _, p := range raw {
		if p != nil && toPull(p).Head != "" {
			pulls = append(pulls, toPull(p))
		}
	}
	return pulls
}

// OpenPull opens a pull request. After [forge.ErrUncertain], look with PullsFrom.
func (c *Client) OpenPull(ctx context.Context, pull forge.NewPull) (forge.Pull, error) {
	var p *sdk.PullRequest
	err := c.traits.CheckLengths(pull.Title, pull.Body)
	if err == nil {
		p, _, err = c.api(rest.Once(ctx)).CreatePullRequest(c.owner, c.name, sdk.CreatePullRequestOption{
			Title: pull.Title, Body: pull.Body, Head: pull.HeadOwner + ":" + pull.HeadBranch, Base: pull.BaseBranch,
		})
	}
	if err != nil {
		return forge.Pull{}, c.failed(err, "open a pull request")
	}
	return toPull(p), nil
}

// EditPull replaces a pull request's title and body.
func (c *Client) EditPull(ctx context.Context, number int, title, body string) error {
	err := c.traits.CheckLengths(title, body)
	if err == nil {
		_, _, err = c.api(ctx).EditPullRequest(c.owner, c.name, int64(number), sdk.EditPullRequestOption{Title: title, Body: &body})
	}
	return c.failed(err, "edit pull request #%d", number)
}

// ClosePull closes a pull request without merging it.
func (c *Client) ClosePull(ctx context.Context, number int) error {
	_, _, err := c.api(ctx).EditPullRequest(c.owner, c.name, int64(number), sdk.EditPullRequestOption{State: new(sdk.StateClosed)})
	return c.failed(err, "close pull request #%d", number)
}

// MarkMerged shows a pull request as merged by a commit of its base branch. The
// repository must allow manual merges, and the account to merge.
func (c *Client) MarkMerged(ctx context.Context, number int, commit string) error {
	_, _, err := c.api(ctx).MergePullRequest(c.owner, c.name, int64(number), sdk.MergePullRequestOption{Style: sdk.MergeStyleManuallyMerged, MergeCommitID: commit})
	return c.failed(err, "mark #%d as merged", number)
}
