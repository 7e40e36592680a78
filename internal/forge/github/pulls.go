package github

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"

	gh "github.com/google/go-github/v60/github"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/forge/rest"
)

// Pull reads one pull request.
func (c *Client) Pull(ctx context.Context, number int) (forge.Pull, error) {
	p, _, err := c.api.PullRequests.Get(ctx, c.owner, c.name, number)
	if err == nil && (p.GetNumber() != number || p.GetHead().GetSHA() == "") {
		err = errors.New("the answer describes something else")
	}
	if err != nil {
		return forge.Pull{}, c.failed(err, "read pull request #%d", number)
	}
	return toPull(p), nil
}

// OpenPulls lists the open pull requests, oldest first. GitHub pages by
// position, so one that closes between two pages can hide another until the
// next call.
func (c *Client) OpenPulls(ctx context.Context) ([]forge.Pull, error) {
	pulls, err := c.pulls(ctx, "open", "")
	return pulls, c.failed(err, "list the open pull requests")
}

// PullsFrom lists the pull requests from a branch in any state, oldest first.
func (c *Client) PullsFrom(ctx context.Context, owner, branch string) ([]forge.Pull, error) {
	pulls, err := c.pulls(ctx, "all", owner+":"+branch)
	// GitHub ignores a filter that it cannot parse, and lists everything.
	pulls = slices.DeleteFunc(pulls, func(p forge.Pull) bool { return p.HeadBranch != branch })
	return pulls, c.failed(err, "list the pull requests from %s:%s", owner, branch)
}

func (c *Client) pulls(ctx context.Context, state, head string) ([]forge.Pull, error) {
	pulls, err := list(toPull, func(page gh.ListOptions) ([]*gh.PullRequest, *gh.Response, error) {
		return c.api.PullRequests.List(ctx, c.owner, c.name, &gh.PullRequestListOptions{
			State: state, Head: head, Sort: "created", Direction: "asc", ListOptions: page,
		})
	})
	return rest.ByNumber(pulls, func(p forge.Pull) int { return p.Number }), err
}

// OpenPull opens a pull request. After [forge.ErrUncertain], look with PullsFrom.
func (c *Client) OpenPull(ctx context.Context, pull forge.NewPull) (forge.Pull, error) {
	if err := c.Traits().CheckLengths(pull.Title, pull.Body); err != nil {
		return forge.Pull{}, c.failed(err, "open a pull request")
	}
	p, _, err := c.api.PullRequests.Create(rest.Once(ctx), c.owner, c.name, &gh.NewPullRequest{
		Title: &pull.Title,
		Body:  &pull.Body,
		Head:  new(pull.HeadOwner + ":" + pull.HeadBranch),
		Base:  &pull.BaseBranch,
	})
	if err != nil {
		return forge.Pull{}, c.failed(err, "open a pull request")
	}
	return toPull(p), nil
}

// EditPull replaces a pull request's title and body.
func (c *Client) EditPull(ctx context.Context, number int, title, body string) error {
	err := c.Traits().CheckLengths(title, body)
	if err == nil {
		_, _, err = c.api.PullRequests.Edit(ctx, c.owner, c.name, number, &gh.PullRequest{Title: &title, Body: &body})
	}
	return c.failed(err, "edit pull request #%d", number)
}

// ClosePull closes a pull request without merging it.
func (c *Client) ClosePull(ctx context.Context, number int) error {
	_, _, err := c.api.PullRequests.Edit(ctx, c.owner, c.name, number, &gh.PullRequest{State: new("closed")})
	return c.failed(err, "close pull request #%d", number)
}

// AddLabel labels an issue or a pull request. GitHub creates a label that it
// lacks only for a token that may write issues.
func (c *Client) AddLabel(ctx context.Context, number int, label string) error {
	// go-github sends a bare array, where GitHub describes an object.
	err := c.send(ctx, http.MethodPost, fmt.Sprintf("issues/%d/labels", number), map[string][]string{"labels": {label}})
	return c.failed(err, "label #%d %q", number, label)
}

// RemoveLabel succeeds if the label is already gone.
func (c *Client) RemoveLabel(ctx context.Context, number int, label string) error {
	_, err := c.api.Issues.RemoveLabelForIssue(ctx, c.owner, c.name, number, segment(label))
	if rest.Answered(err, http.StatusNotFound, "") {
		return nil
	}
	return c.failed(err, "remove the label %q from #%d", label, number)
}
