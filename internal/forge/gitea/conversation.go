package gitea

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"

	sdk "code.gitea.io/sdk/gitea"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/forge/rest"
)

// Comment adds a comment. After [forge.ErrUncertain], look with Comments.
func (c *Client) Comment(ctx context.Context, number int, body string) error {
	err := c.traits.CheckLengths("", body)
	if err == nil {
		_, _, err = c.api(rest.Once(ctx)).CreateIssueComment(c.owner, c.name, int64(number), sdk.CreateIssueCommentOption{Body: body})
	}
	return c.failed(c.unlessGone(ctx, number, err), "comment on #%d", number)
}

// Comments lists a conversation, oldest first. An edit in a comment's first
// second does not show, nor on Forgejo one that an administrator dates back. So
// a comment proves nothing here unless it is signed.
func (c *Client) Comments(ctx context.Context, number int) ([]forge.Comment, error) {
	raw, err := list(func(page sdk.ListOptions) ([]*sdk.Comment, *sdk.Response, error) {
		return c.api(ctx).ListIssueComments(c.owner, c.name, int64(number), sdk.ListIssueCommentOptions{ListOptions: page})
	})
	if err != nil {
		return nil, c.failed(c.unlessGone(ctx, number, err), "list the comments of #%d", number)
	}
	var comments []forge.Comment
	for _, m := range raw {
		comments = append(comments, c.toComment(m))
	}
	return comments, nil
}

func (c *Client) toComment(m *sdk.Comment) forge.Comment {
	author := toAuthor(m.Poster, m.OriginalAuthor)
	return forge.Comment{
		ID:      m.ID,
		Author:  author,
		ByBot:   c.traits.IsBot(author),
		Body:    m.Body,
		Created: m.Created.UTC(),
		Edited:  !m.Updated.Equal(m.Created),
	}
}

// unlessGone tells a deleted conversation from an outage: the server answers both with 500.
func (c *Client) unlessGone(ctx context.Context, number int, err error) error {
	if rest.Answered(err, http.StatusInternalServerError, "") {
		if _, _, gone := c.api(ctx).GetIssue(c.owner, c.name, int64(number)); errors.Is(gone, forge.ErrNotFound) {
			return gone
		}
	}
	return err
}

// AddLabel labels an issue or a pull request, if the repository has the label.
func (c *Client) AddLabel(ctx context.Context, number int, label string) error {
	// The library knows labels only by id. The server passes over a name that it lacks.
	var now []*sdk.Label
	_, err := c.call(ctx, http.MethodPost, fmt.Sprintf("/issues/%d/labels", number), map[string][]string{"labels": {label}}, &now)
	if err == nil && !slices.Contains(labelNames(now), label) {
		err = fmt.Errorf("%w: the repository has no such label, which `gitcoin setup` makes", forge.ErrNotFound)
	}
	return c.failed(err, "label #%d %q", number, label)
}

// RemoveLabel succeeds if the label is already gone. Several may have one name.
func (c *Client) RemoveLabel(ctx context.Context, number int, label string) error {
	labels, _, err := c.api(ctx).GetIssueLabels(c.owner, c.name, int64(number), sdk.ListLabelsOptions{})
	for _, l := range labels {
		if err == nil && l != nil && l.Name == label {
			_, err = c.api(ctx).DeleteIssueLabel(c.owner, c.name, int64(number), l.ID)
		}
	}
	return c.failed(err, "remove the label %q from #%d", label, number)
}
