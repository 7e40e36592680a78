package github

import (
	"context"
	"errors"
	"fmt"
	"time"

	gh "github.com/google/go-github/v60/github"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/forge/rest"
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

// OpenIssues lists the open issues, oldest first.
func (c *Client) OpenIssues(ctx context.Context) ([]forge.Issue, error) {
	issues, _, err := c.issues(ctx, gh.IssueListByRepoOptions{State: "open", Sort: "created", Direction: "asc"}, nil)
	return issues, c.failed(err, "list the open issues")
}

// RecentIssues lists the open issues that changed at a time or later, oldest
// first, and counts the open pull requests that did. Of more than 10,000, it
// gives the newest.
func (c *Client) RecentIssues(ctx context.Context, since time.Time) ([]forge.Issue, int, error) {
	query := gh.IssueListByRepoOptions{State: "open", Sort: "updated", Direction: "desc"}
	if since.IsZero() {
		query.Sort = "created" // which no comment changes between two pages
	}
	issues, pulls, err := c.issues(ctx, query, func(i *gh.Issue) bool { return i.GetUpdatedAt().Before(since) })
	return issues, pulls, c.failed(err, "list the open issues")
}

// IssuesBy lists the issues of one author in any state, oldest first.
func (c *Client) IssuesBy(ctx context.Context, login string) ([]forge.Issue, error) {
	issues, _, err := c.issues(ctx, gh.IssueListByRepoOptions{State: "all", Creator: login, Sort: "created", Direction: "asc"}, nil)
	return issues, c.failed(err, "list the issues of %s", login)
}

// issues parts the issues from the pull requests that GitHub lists among them.
// One that closes between two pages can hide another until the next call.
func (c *Client) issues(ctx context.Context, query gh.IssueListByRepoOptions, past func(*gh.Issue) bool) (issues []forge.Issue, pulls int, err error) {
	raw, err := listUntil(past, same, func(page gh.ListOptions) ([]*gh.Issue, *gh.Response, error) {
		query.ListOptions = page
		return c.api.Issues.ListByRepo(ctx, c.owner, c.name, &query)
	})
	for _, i := range raw {
		switch {
		case i == nil:
		case i.IsPullRequest():
			pulls++
		default:
			issues = append(issues, toIssue(i))
		}
	}
	return rest.ByNumber(issues, func(i forge.Issue) int { return i.Number }), pulls, err
}

// OpenIssue opens an issue. After [forge.ErrUncertain], look with IssuesBy. If
// the repository has issues switched off, it is [forge.ErrNotFound].
func (c *Client) OpenIssue(ctx context.Context, title, body string) (forge.Issue, error) {
	var i *gh.Issue
	err := c.Traits().CheckLengths(title, body)
	if err == nil {
		i, _, err = c.api.Issues.Create(rest.Once(ctx), c.owner, c.name, &gh.IssueRequest{Title: &title, Body: &body})
	}
	if err != nil {
		return forge.Issue{}, c.failed(err, "open an issue")
	}
	return toIssue(i), nil
}

// EditIssue replaces an issue's title and body.
func (c *Client) EditIssue(ctx context.Context, number int, title, body string) error {
	err := c.Traits().CheckLengths(title, body)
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
