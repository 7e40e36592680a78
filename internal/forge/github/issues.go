package github

import (
	"context"
	"errors"
	"fmt"

	gh "github.com/google/go-github/v60/github"

	"github.com/gitcoin/gitcoin/internal/forge"
)

// Issue reads one issue. A pull request, or a deleted issue, is [forge.ErrNotFound].
func (c *Client) Issue(ctx context.Context, number int) (forge.Issue, error) {
	i, _, err := c.api.Issues.Get(ctx, c.owner, c.name, number)
	switch {
	case err != nil:
	case i.GetNumber() != number:
		err = errors.New("the answer describes something else")
	case i.IsPullRequest():
		err = fmt.Errorf("%w: it is a pull request", forge.ErrNotFound)
	default:
		return toIssue(i), nil
	}
	return forge.Issue{}, c.failed(err, "read issue #%d", number)
}

// OpenIssues lists the open issues, oldest first. GitHub lists the open pull
// requests among them, so those count towards the pages. One that closes
// between two pages can hide another until the next call.
func (c *Client) OpenIssues(ctx context.Context) ([]forge.Issue, error) {
	issues, err := c.issues(ctx, "open", "")
	return issues, c.failed(err, "list the open issues")
}

// IssuesBy lists the issues of one author in any state, oldest first.
func (c *Client) IssuesBy(ctx context.Context, login string) ([]forge.Issue, error) {
	issues, err := c.issues(ctx, "all", login)
	return issues, c.failed(err, "list the issues of %s", login)
}

func (c *Client) issues(ctx context.Context, state, creator string) ([]forge.Issue, error) {
	raw, err := list(same, func(page gh.ListOptions) ([]*gh.Issue, *gh.Response, error) {
		return c.api.Issues.ListByRepo(ctx, c.owner, c.name, &gh.IssueListByRepoOptions{
			State: state, Creator: creator, Sort: "created", Direction: "asc", ListOptions: page,
		})
	})
	var issues []forge.Issue
	for _, i := range raw {
		if i != nil && !i.IsPullRequest() {
			issues = append(issues, toIssue(i))
		}
	}
	return byNumber(issues, func(i forge.Issue) int { return i.Number }), err
}

// OpenIssue opens an issue. After [forge.ErrUncertain], look with IssuesBy. If
// the repository has issues switched off, it is [forge.ErrNotFound].
func (c *Client) OpenIssue(ctx context.Context, title, body string) (forge.Issue, error) {
	var i *gh.Issue
	err := checkLengths(title, body)
	if err == nil {
		i, _, err = c.api.Issues.Create(once(ctx), c.owner, c.name, &gh.IssueRequest{Title: &title, Body: &body})
	}
	if err != nil {
		return forge.Issue{}, c.failed(err, "open an issue")
	}
	return toIssue(i), nil
}

// EditIssue replaces an issue's title and body.
func (c *Client) EditIssue(ctx context.Context, number int, title, body string) error {
	err := checkLengths(title, body)
	if err == nil {
		_, _, err = c.api.Issues.Edit(ctx, c.owner, c.name, number, &gh.IssueRequest{Title: &title, Body: &body})
	}
	return c.failed(err, "edit issue #%d", number)
}

// CloseIssue closes an issue. One that is closed already keeps its reason.
func (c *Client) CloseIssue(ctx context.Context, number int, why forge.Reason) error {
	_, _, err := c.api.Issues.Edit(ctx, c.owner, c.name, number, &gh.IssueRequest{State: new("closed"), StateReason: new(string(why))})
	return c.failed(err, "close issue #%d", number)
}

// ReopenIssue opens a closed issue again.
func (c *Client) ReopenIssue(ctx context.Context, number int) error {
	_, _, err := c.api.Issues.Edit(ctx, c.owner, c.name, number, &gh.IssueRequest{State: new("open")})
	return c.failed(err, "reopen issue #%d", number)
}
