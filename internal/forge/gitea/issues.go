package gitea

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"time"

	sdk "code.gitea.io/sdk/gitea"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/forge/rest"
)

// Issue reads one issue. A pull request, or a deleted issue, is [forge.ErrNotFound].
func (c *Client) Issue(ctx context.Context, number int) (forge.Issue, error) {
	i, _, err := c.api(ctx).GetIssue(c.owner, c.name, int64(number))
	switch {
	case err != nil:
	case i.Index != int64(number):
		err = errors.New("the answer describes something else")
	case i.PullRequest != nil:
		err = fmt.Errorf("%w: it is a pull request", forge.ErrNotFound)
	default:
		return toIssue(i), nil
	}
	return forge.Issue{}, c.failed(err, "read issue #%d", number)
}

// ReopenedBy returns who last reopened an issue, if anyone has.
func (c *Client) ReopenedBy(ctx context.Context, number int) (by forge.User, reopened bool, err error) {
	var timeline []struct {
		Type string    `json:"type"`
		User *sdk.User `json:"user"`
	}
	// It comes whole if no page is named.
	_, err = c.call(rest.MayBeNull(ctx), http.MethodGet, fmt.Sprintf("/issues/%d/timeline", number), nil, &timeline)
	for _, event := range timeline {
		if event.Type == "reopen" {
			by, reopened = toUser(event.User), true
		}
	}
	return by, reopened, c.failed(c.unlessGone(ctx, number, err), "read the timeline of #%d", number)
}

// OpenIssues lists the open issues, oldest first.
func (c *Client) OpenIssues(ctx context.Context) ([]forge.Issue, error) {
	issues, _, err := c.issues(ctx, sdk.ListIssueOption{State: sdk.StateOpen, Type: sdk.IssueTypeIssue})
	return issues, c.failed(err, "list the open issues")
}

// RecentIssues lists the open issues that changed at a time or later, oldest
// first, and counts the open pull requests that did. Of more than 10,000, it
// gives the newest.
func (c *Client) RecentIssues(ctx context.Context, since time.Time) ([]forge.Issue, int, error) {
	issues, pulls, err := c.issues(ctx, sdk.ListIssueOption{State: sdk.StateOpen, Since: since.UTC()})
	if errors.Is(err, errLong) {
		err = nil
	}
	return issues, pulls, c.failed(err, "list the open issues")
}

// IssuesBy lists the issues of one author in any state, oldest first.
func (c *Client) IssuesBy(ctx context.Context, login string) ([]forge.Issue, error) {
	issues, _, err := c.issues(ctx, sdk.ListIssueOption{State: sdk.StateAll, Type: sdk.IssueTypeIssue, CreatedBy: login})
	return issues, c.failed(err, "list the issues of %s", login)
}

// issues parts the issues from the pull requests that are listed among them,
// newest first. One that closes between two pages can hide another until the next call.
func (c *Client) issues(ctx context.Context, query sdk.ListIssueOption) (issues []forge.Issue, pulls int, err error) {
	raw, err := list(func(page sdk.ListOptions) ([]*sdk.Issue, *sdk.Response, error) {
		query.ListOptions = page
		return c.api(ctx).ListRepoIssues(c.owner, c.name, query)
	})
	for _, i := range raw {
		if i.PullRequest != nil {
			pulls++
		} else {
			issues = append(issues, toIssue(i))
		}
	}
	return rest.ByNumber(issues, func(i forge.Issue) int { return i.Number }), pulls, err
}

// OpenIssue opens an issue. After [forge.ErrUncertain], look with IssuesBy. If
// the repository has issues switched off, it is [forge.ErrNotFound].
func (c *Client) OpenIssue(ctx context.Context, title, body string) (forge.Issue, error) {
	var i *sdk.Issue
	err := c.traits.CheckLengths(title, body)
	if err == nil {
		i, _, err = c.api(rest.Once(ctx)).CreateIssue(c.owner, c.name, sdk.CreateIssueOption{Title: title, Body: body})
	}
	if err != nil {
		return forge.Issue{}, c.failed(err, "open an issue")
	}
	return toIssue(i), nil
}

// EditIssue replaces an issue's title and body.
func (c *Client) EditIssue(ctx context.Context, number int, title, body string) error {
	err := c.traits.CheckLengths(title, body)
	if err == nil {
		_, _, err = c.api(ctx).EditIssue(c.owner, c.name, int64(number), sdk.EditIssueOption{Title: title, Body: &body})
	}
	return c.failed(err, "edit issue #%d", number)
}

// CloseIssue closes an issue. The server keeps no reason.
func (c *Client) CloseIssue(ctx context.Context, number int, _ forge.Reason) error {
	_, _, err := c.api(ctx).EditIssue(c.owner, c.name, int64(number), sdk.EditIssueOption{State: new(sdk.StateClosed)})
	return c.failed(err, "close issue #%d", number)
}

// ReopenIssue opens a closed issue again.
func (c *Client) ReopenIssue(ctx context.Context, number int) error {
	_, _, err := c.api(ctx).EditIssue(c.owner, c.name, int64(number), sdk.EditIssueOption{State: new(sdk.StateOpen)})
	return c.failed(err, "reopen issue #%d", number)
}
